"""A refresh takes over what a change has not touched, and must equal one that starts anew."""

import json
import re
import shutil
from datetime import date

import duckdb
import polars as pl
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import prevdb
from prevdb._synthetic import PARTLY_COVERED, Scenario, built_in_sites, simulate
from tests.support import merged, write_project

SETTINGS = {
    "registry": {"first_year": 2001, "last_year": 2020},
    "results": {"age_groups": [0, 65], "standards": ["segi1960"], "breakdowns": ["stage"]},
    "prevalence": {"durations": [5], "index_dates": [date(2020, 12, 31)]},
    "complete_prevalence": {},
    "projection": {"until": 2021},
    "delay": {},
}
# Each changes the settings, or a table.
CHANGES = {
    "durations": {"prevalence": {"durations": [2, 10]}},
    "dates": {"prevalence": {"index_dates": [date(2019, 6, 30), date(2020, 12, 31)]}},
    "ages": {"results": {"age_groups": [0, 50, 75]}},
    "horizon": {"projection": {"until": 2022}},
    "no projection": {"projection": None},
    "no delay": {"delay": None},
    "no complete": {"complete_prevalence": None},
    "rule": {"prevalence": {"multiple_primaries": "first_per_site"}},
    "flexible": {"prevalence": {"lost_to_follow_up": "flexible"}},
    "confidence": {"results": {"confidence": 0.9}},
    "population": lambda table: table.with_columns(pl.col("population") * 1.02),
    "life_table": lambda table: table.with_columns(pl.col("rate") * 0.98),
    "cases": lambda table: table.slice(1),
}
# These tell of the refresh before, or of how this one was made.
OF_HISTORY = {"refreshes", "headlines", "shortfalls", "step_records", "kept_tables"}
COMPARISON = "previous refresh|broken extract"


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


def changed(folder, tables, names):
    """Refresh with the changes made, and return the project and the steps that were run."""
    chosen, tables = SETTINGS, dict(tables)
    for name in names:
        if name in tables:
            tables[name] = CHANGES[name](tables[name])
        else:
            chosen = merged(chosen, CHANGES[name])
    project = write_project(folder, chosen, **tables)
    project.refresh()
    timings = project.sql("SELECT arg_max(timings, refresh_id) FROM refreshes").item()
    return project, set(json.loads(timings))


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
        return rows | {
            "columns": connection.execute("FROM (SHOW ALL TABLES) ORDER BY ALL").fetchall()
        }


@settings(max_examples=2, phases=[Phase.generate])
@given(st.permutations(list(CHANGES)).map(lambda names: names[:2]))
def test_any_sequence_of_changes_equals_a_fresh_build(tmp_path_factory, built, tables, names):
    folder = shutil.copytree(built, tmp_path_factory.mktemp("changed") / "project")
    for made in range(1, len(names) + 1):
        project, _ = changed(folder, tables, names[:made])
    reused = contents(project)
    project.refresh(force=True)
    assert reused == contents(project)


def test_only_what_a_change_touches_is_run_again(tmp_path, built, tables):
    folder = shutil.copytree(built, tmp_path / "project")
    _, steps = changed(folder, tables, ["horizon"])
    assert "projection" in steps
    assert not steps & {"cases", "population", "prevalence", "complete_prevalence"}
    _, steps = changed(folder, tables, ["horizon", "durations", "dates", "ages"])
    assert "prevalence" in steps
    assert not steps & {"cases", "episodes", "lost_to_follow_up", "delay"}
    project, steps = changed(
        folder, tables, ["horizon", "durations", "dates", "ages", "population"]
    )
    assert "population" in steps
    assert not steps & {"cases", "episodes", "lost_to_follow_up", "delay", "life_table"}
    reused = contents(project)
    project.refresh(force=True)
    assert reused == contents(project)


def test_an_erased_person_is_nowhere_in_the_file(tmp_path, built, tables):
    person = tables["cases"].filter(pl.len().over("person_id") == 1)["person_id"][0]
    folder = shutil.copytree(built, tmp_path / "project")
    assert person.encode() in prevdb.Project(folder).database.read_bytes()
    without = tables | {"cases": tables["cases"].remove(person_id=person)}
    project, _ = changed(folder, without, ["horizon"])
    assert person.encode() not in project.database.read_bytes()


def test_nothing_is_taken_from_a_database_that_someone_has_written_to(tmp_path, built, tables):
    folder = shutil.copytree(built, tmp_path / "project")
    with duckdb.connect(prevdb.Project(folder).database) as connection:
        connection.execute("UPDATE internal.episodes SET is_counted = false")
    project, steps = changed(folder, tables, ["durations"])
    assert "reuse" not in steps
    assert project.sql("SELECT max(persons) FROM prevalence").item() > 0
