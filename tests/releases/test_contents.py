"""A release holds the results, and nothing of single people."""

import json
import os
import subprocess
from collections import Counter

import pytest

import prevdb
from prevdb._database.definitions import definitions, read_by
from prevdb._database.schema import tables
from prevdb._releases.personal import DECLARED, personal_tables, without_records
from tests.releases.conftest import MARK
from tests.support import unavailable

NO_CASES = "needs the cases, and a release holds none"
PERSONAL = {table.name for table in personal_tables()}


def test_every_table_is_declared_once_as_results_or_personal():
    declared = Counter(name for each in DECLARED for name in (*each.results, *each.personal))
    assert declared == Counter(table.name for table in tables())


def test_no_table_of_results_has_a_column_of_single_people():
    columns = ("case_id ", "person_id ", "tumour_id ", "birth_", "diagnosis_date ", "_ymd ")
    assert {each.name for each in tables() if any(c in each.sql for c in columns)} <= PERSONAL


def test_no_view_and_nothing_in_an_output_reads_a_personal_table():
    for each in definitions().values():
        is_view = each.is_public and each.kind == "VIEW"
        if is_view or each.file.parent.name in ("publish", "report"):
            assert not read_by(each.sql) & PERSONAL, each.name


def test_the_file_has_no_id_in_its_bytes_or_its_rows(released):
    assert MARK.encode() in released.database.read_bytes()
    assert MARK.encode() not in (released.folder / "releases" / "annual.duckdb").read_bytes()
    # Compression could hide an id from the search above.
    with released.connect(release="annual") as connection:
        names = connection.sql("SELECT schema_name || '.' || table_name FROM duckdb_tables()")
        rows = {name: connection.sql(f"FROM {name}").fetchall() for (name,) in names.fetchall()}
    assert rows["internal.prevalence_cells"]
    assert [name for name, held in rows.items() if MARK.lower() in str(held).lower()] == []
    assert {name.removeprefix("main.") for name in rows} == (
        {table.name for table in tables()} - PERSONAL | {"internal.release"}
    )


def test_settings_that_may_name_a_person_become_checksums():
    codes = {"sex": {"male": ["1"]}, "person_id": {"a": [MARK]}}
    cases = {"query": MARK, "patients": {"query": f"{MARK} "}, "codes": codes}
    kept = without_records({"cases": cases})["cases"]
    assert MARK not in json.dumps(kept)
    assert kept["codes"]["sex"] == codes["sex"]
    assert kept["query"] != kept["patients"]["query"]


@pytest.mark.parametrize(
    "query",
    [
        "SELECT count(*) FROM cases",
        "SELECT person_id FROM cases WHERE false",
        "FROM rejected_rows",
        "SELECT sum(persons) FROM prevalence_at('2020-12-31', 5)",
        "FROM prevalence_for('2020-12-31', 5)",
        "FROM prevalence_against_rest('2020-12-31', 5, 'capital')",
        "SELECT count(*) FROM prevalent_cases('2019-12-31', 1)",
    ],
)
def test_what_needs_cases_says_so(released, query):
    with pytest.raises(prevdb.InputError, match=NO_CASES):
        released.sql(query, release="annual")


def test_duckdb_1_4_reads_it(released):
    if not (python := os.environ.get("PREVDB_OLD_DUCKDB_PYTHON")):
        unavailable("PREVDB_OLD_DUCKDB_PYTHON is not set")
    script = (
        "import duckdb, sys; c = duckdb.connect(sys.argv[1], read_only=True);"
        "print(c.sql('SELECT max(persons) FROM prevalence').fetchone()[0]);"
        "c.sql(\"FROM prevalence_at('2020-12-31', 5)\")"
    )
    command = [python, "-I", "-c", script, released.folder / "releases" / "annual.duckdb"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=60, check=False)
    assert float(result.stdout) == released.sql("SELECT max(persons) FROM prevalence").item()
    assert NO_CASES in result.stderr
