"""A refresh takes over what a change has not touched, and must equal one that starts anew."""

import ctypes
import hashlib
import json
import logging
import os
import re
import shutil
import sys
from contextlib import contextmanager
from datetime import date

import duckdb
import polars as pl
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st

import prevdb
from prevdb._synthetic import PARTLY_COVERED, Scenario, built_in_sites, simulate
from tests.support import merged, refreshed, write_project

SETTINGS = {
    "registry": {"first_year": 2001, "last_year": 2020},
    "results": {"age_groups": [0, 65], "standards": ["segi1960"], "breakdowns": ["stage"]},
    "prevalence": {"durations": [5], "index_dates": [date(2020, 12, 31)]},
    "complete_prevalence": {},
    "projection": {"until": 2021},
    "delay": {},
}
PLAIN = {name: SETTINGS[name] for name in ("registry", "prevalence")} | {
    "cases": {"path": "cases.csv"}
}
INPUTS = ("cases", "population", "life_table", "regions")
# Each changes the settings, or a table.
CHANGES = {
    "durations": {"prevalence": {"durations": [2, 10]}},
    "dates": {"prevalence": {"index_dates": [date(2019, 6, 30), date(2020, 12, 31)]}},
    "ages": {"results": {"age_groups": [0, 50, 75]}},
    "horizon": {"projection": {"until": 2022}},
    "no projection": {"projection": None},
    "no complete": {"complete_prevalence": None},
    "flexible": {"prevalence": {"lost_to_follow_up": "flexible"}},
    "population": lambda table: table.with_columns(pl.col("population") * 1.02),
    "life_table": lambda table: table.with_columns(pl.col("rate") * 0.98),
    "no delay": {"delay": None},
    "rule": {"prevalence": {"multiple_primaries": "first_per_site"}},
    "confidence": {"results": {"confidence": 0.9}},
    "cases": lambda table: table.slice(1),
}
# These tell of the refresh before, or of how this one was made.
OF_HISTORY = {
    "refreshes",
    "headlines",
    "shortfalls",
    "step_records",
    "kept_tables",
    "file_checksums",
}
COMPARISON = "previous refresh|broken extract"
COUNTING = {"survivor_counts", "complete_counts"}
ON_THE_CASES = {"cases", "quality", "episodes", "tumour_counts", "lost_to_follow_up", "delay"}


@pytest.fixture(scope="module")
def tables():
    sites = built_in_sites("breast")
    registry = simulate(
        Scenario(cases=600, sites=sites, regions=PARTLY_COVERED[:3], late_reports=True)
    )
    ids = "person-" + pl.col("person_id").cast(str) + "-id"
    return {
        "cases": registry.cases.with_columns(person_id=ids, stage=pl.col("tumour_id") % 2),
        "population": registry.population.group_by("year", "sex", "region", pl.col("age") // 5 * 5)
        .agg(pl.col("population").sum())
        .sort(pl.all()),
        "life_table": registry.life_table,
        "regions": registry.regions,
    }


@pytest.fixture(scope="module")
def built(tmp_path_factory, tables):
    project = write_project(tmp_path_factory.mktemp("built"), SETTINGS, **tables)
    project.refresh()
    return project.folder


@pytest.fixture
def plain(tmp_path, tables):
    """A project without models, which refreshes sooner."""
    return refreshed(tmp_path, PLAIN, cases=tables["cases"])


def with_change(project, name):
    """Refresh the plain project with one other setting, and return the steps that were run."""
    write_project(project.folder, merged(PLAIN, CHANGES[name])).refresh()
    return steps_run(project)


def steps_run(project):
    return set(json.loads(project.sql("SELECT arg_max(timings, refresh_id) FROM refreshes").item()))


def change(project, tables, names):
    """Refresh with the last of the changes made too, and return the steps that were run."""
    chosen = merged(SETTINGS, {name: {"path": f"{name}.csv"} for name in INPUTS})
    for name in names:
        if name not in INPUTS:
            chosen = merged(chosen, CHANGES[name])
    new = {name: CHANGES[name](tables[name]) for name in names[-1:] if name in INPUTS}
    write_project(project.folder, chosen, **new).refresh()
    return steps_run(project)


def contents(project):
    with project.connect() as connection:
        names = connection.execute(
            "SELECT schema_name, table_name FROM duckdb_tables() WHERE NOT temporary"
        ).fetchall()
        rows = {
            name: sorted(map(repr, connection.execute(f"FROM {schema}.{name}").fetchall()))
            for schema, name in names
            if name not in OF_HISTORY
        }
        for name in ("warnings", "warning_parts"):
            rows[name] = [row for row in rows[name] if not re.search(COMPARISON, row)]
        columns = "table_name, column_index, column_name, data_type, comment FROM duckdb_columns()"
        for part in (columns, "table_name, comment FROM duckdb_tables()"):
            rows[part] = connection.execute(f"SELECT {part} ORDER BY ALL").fetchall()
        return rows


def assert_equals_a_fresh_build(project):
    reused = contents(project)
    project.refresh(force=True)
    assert reused == contents(project)


def kept_fits(project):
    return set(project.sql("SELECT step, checksum FROM internal.kept_fits").rows())


@contextmanager
def watching(file):
    """Give a list that is not empty afterwards if anything, DuckDB included, has opened the file."""
    libc, events, in_open = ctypes.CDLL(None), [], 0x20
    with os.fdopen(libc.inotify_init1(os.O_NONBLOCK), "rb", buffering=0) as watcher:
        assert libc.inotify_add_watch(watcher.fileno(), bytes(file), in_open) > 0
        yield events
        events += watcher.read(4096) or b""


@settings(max_examples=2, phases=[Phase.explicit, Phase.generate])
@example(["population", "life_table", "horizon"])
@given(st.permutations(list(CHANGES)).map(lambda names: names[:3]))
def test_any_sequence_of_changes_equals_a_fresh_build(tmp_path_factory, built, tables, names):
    project = prevdb.Project(shutil.copytree(built, tmp_path_factory.mktemp("changed") / "project"))
    for made in range(1, len(names) + 1):
        change(project, tables, names[:made])
    assert_equals_a_fresh_build(project)


def test_only_what_a_change_touches_is_run_again(tmp_path, built, tables, caplog):
    project = prevdb.Project(shutil.copytree(built, tmp_path / "project"))
    caplog.set_level(logging.INFO, "prevdb")
    names, fits = ["horizon"], kept_fits(project)
    steps = change(project, tables, names)
    assert "projection" in steps
    assert not steps & {*ON_THE_CASES, "population", "prevalence", "complete_prevalence"}
    assert re.search("reused: settings, regions, cases, .*complete_prevalence", caplog.text)
    # Only the back-tests are fitted anew, since they are cut off as many years back as it looks ahead.
    assert re.search(r"Reused [1-9]\d* of", caplog.text)
    assert {step for step, _ in fits & kept_fits(project)} >= {"projection", "estimate"}

    names, fits = [*names, "durations", "dates", "ages"], kept_fits(project)
    steps = change(project, tables, names)
    assert steps >= COUNTING
    assert not steps & ON_THE_CASES
    assert kept_fits(project) == fits

    steps = change(project, tables, names := [*names, "life_table"])
    assert "complete_prevalence" in steps
    assert not steps & {*ON_THE_CASES, *COUNTING, "prevalence", "rates", "projection"}

    fits, n_curves = (
        kept_fits(project),
        project.sql("SELECT count(*) FROM models WHERE kind = 'cure'"),
    )
    steps = change(project, tables, [*names, "population"])
    assert {"population", "prevalence"} <= steps
    assert not steps & {*ON_THE_CASES, *COUNTING, "life_table"}
    same = [step for step, _ in fits & kept_fits(project)]
    # Each cure model, its back-test's, and its comparison with the observed survival.
    assert same.count("complete_prevalence") == 3 * n_curves.item()
    assert {step for step, _ in kept_fits(project) - fits} >= {"complete_prevalence", "estimate"}
    assert "projection" not in {step for step, _ in kept_fits(project) - fits}


@pytest.mark.skipif(sys.platform != "linux", reason="watches the file with inotify")
def test_the_case_file_is_read_only_if_it_may_have_changed(plain):
    file = plain.folder / "cases.csv"
    with watching(file) as opened:
        for name in ("durations", "dates", "ages"):
            assert "survivor_counts" in with_change(plain, name)
    assert not opened

    before = file.stat()
    file.write_bytes(file.read_bytes().replace(b"person-", b"PERSON-"))
    os.utime(file, ns=(before.st_atime_ns, before.st_mtime_ns))
    with watching(file) as opened:
        plain.refresh()
    assert opened
    assert plain.sql("SELECT bool_and(person_id LIKE 'PERSON-%') FROM cases").item()


def test_force_trusts_no_stored_checksum(plain):
    def checksum():
        hashes = plain.sql("SELECT arg_max(input_hashes, refresh_id) FROM refreshes").item()
        return json.loads(hashes)["cases.csv"]

    with duckdb.connect(plain.database) as connection:
        connection.execute("UPDATE internal.file_checksums SET checksum = 'wrong'")
    plain.refresh(force=True)
    assert checksum() == hashlib.sha256((plain.folder / "cases.csv").read_bytes()).hexdigest()


def test_an_erased_person_stays_erased(plain, tables):
    person = tables["cases"].filter(pl.len().over("person_id") == 1)["person_id"][0]

    def holders():
        files = (file for file in plain.folder.rglob("*") if file.is_file())
        return {file.name for file in files if person.encode() in file.read_bytes()}

    assert holders() == {"cases.csv", "registry.duckdb"}
    tables["cases"].remove(person_id=person).write_csv(plain.folder / "cases.csv")
    with_change(plain, "dates")
    assert holders() == {"registry.duckdb.previous"}
    assert "cases" not in with_change(plain, "durations")
    assert not holders()


def test_what_the_projects_sql_once_stored_is_nowhere_in_the_file(plain):
    (own := plain.folder / "sql" / "cohort.sql").parent.mkdir()
    own.write_text("CREATE TABLE cohort AS SELECT 'somebody-else' AS person_id")
    plain.refresh()
    assert b"somebody-else" in plain.database.read_bytes()
    own.unlink()
    assert not with_change(plain, "durations") & ON_THE_CASES
    assert b"somebody-else" not in plain.database.read_bytes()
    assert_equals_a_fresh_build(plain)


def test_a_change_that_fails_halfway_leaves_the_live_file_as_it_was(plain, monkeypatch):
    def fail(*_):
        raise KeyboardInterrupt

    before = plain.database.read_bytes()
    monkeypatch.setattr("prevdb._analyses.prevalence.count.warn_of_weak_cells", fail)
    with pytest.raises(KeyboardInterrupt):
        with_change(plain, "durations")
    assert plain.database.read_bytes() == before


def test_nothing_is_taken_from_a_database_that_someone_has_written_to(plain):
    with duckdb.connect(plain.database) as connection:
        connection.execute("UPDATE internal.episodes SET is_counted = false")
        connection.execute("CREATE TABLE notes AS SELECT 'mine' AS note")
    assert "reuse" not in with_change(plain, "durations")
    assert plain.sql("SELECT max(persons) FROM prevalence").item() > 0
    assert "reuse" in with_change(plain, "dates")
    assert plain.sql("FROM notes").rows() == [("mine",)]
