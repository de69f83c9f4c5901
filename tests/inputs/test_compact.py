"""A large file is staged in a compact form, which must not change what is read."""

import duckdb
import pytest

from prevdb._database.session import Session
from prevdb._inputs.staging import compact
from tests.inputs.rows import case, settings
from tests.support import refreshed

SETTINGS = {"registry": {"first_year": 2001, "last_year": 2010, "max_rejected": 0.5}}
# After the first two rows come new codes, a column that was empty so far, and a fault.
CASES = """
    person_id,sex,birth_date,diagnosis_date,last_contact_date,vital_status,site,sequence_number
    1,male,1950-01-01,2005-01-01,2010-12-31,alive,C18,
    2,male,1951-01-01,2005-01-01,2010-12-31,alive,C18,
    3,female,1952-01-01,2006-01-01,2007-01-01,dead,C50,2
    5,,1950-01-01,2005-01-01,2010-12-31,alive,C18,
    6,male,1950-01-01,2005-02-30,2010-12-31,alive,C18,
"""


@pytest.mark.parametrize("sample_rows", [2, 5, 6])
def test_values_unseen_in_the_sample_are_kept(tmp_path, monkeypatch, sample_rows):
    monkeypatch.setattr(compact, "SAMPLE_ROWS", sample_rows)
    project = refreshed(tmp_path, SETTINGS, cases=CASES)
    loaded = project.sql("SELECT person_id, sex, site, sequence_number FROM cases ORDER BY ALL")
    assert loaded.rows() == [
        ("1", "male", "C18", None),
        ("2", "male", "C18", None),
        ("3", "female", "C50", 2),
        ("5", "unknown", "C18", None),
    ]
    assert project.sql("SELECT line, value FROM rejected_rows").rows() == [(6, "2005-02-30")]


def test_rows_keep_their_order_where_seen_and_unseen_values_mix(tmp_path, monkeypatch):
    monkeypatch.setattr(compact, "SAMPLE_ROWS", 100)
    monkeypatch.setattr(compact, "_MOST_VALUES", 10)
    rows = [
        case(
            person_id=row,
            site="C50" if row > 100 and row % 3 else "C18",
            birth_date=f"{row % 28 + 1}.01.1950",
            sex="neither" if row % 1000 == 500 else "female",
        )
        for row in range(1, 5001)
    ]
    project = refreshed(tmp_path, settings(), cases=rows)
    assert project.sql("SELECT line FROM rejected_rows")["line"].to_list() == [
        *range(501, 5001, 1000)
    ]
    loaded = "SELECT person_id::INTEGER, case_id, site, day(birth_date) FROM cases ORDER BY ALL"
    assert project.sql(loaded).rows() == [
        (row["person_id"], row["person_id"], row["site"], row["person_id"] % 28 + 1)
        for row in rows
        if row["sex"] == "female"
    ]


def test_rows_keep_their_order_on_several_threads():
    """A row's place gives its case_id, and the line that is named if it is rejected."""
    with duckdb.connect(config={"threads": 4}) as connection:
        sql = Session(connection)
        sql.run("CREATE TABLE source AS SELECT n, 'C' || n % 7 AS site FROM range(600000) AS t(n)")
        assert compact.stage_compactly(sql, "rows", "FROM source", ["site"]) == {"site"}
        assert sql.value("SELECT count(*) FROM staged_rows WHERE rowid = n") == 600_000


def test_years_later_than_the_samples_are_read_as_codes(tmp_path, monkeypatch):
    monkeypatch.setattr(compact, "SAMPLE_ROWS", 2)
    years = [2008, 2008, 2011, 2009, 2012]
    rows = [case(person_id=row, report_year=year) for row, year in enumerate(years)]
    project = refreshed(tmp_path, settings(), cases=rows)
    assert project.sql("FROM cases ORDER BY case_id")["report_year"].to_list() == years
