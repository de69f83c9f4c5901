"""One small registry with personal data in every place that can hold some, and its release."""

import shutil
import sqlite3
from contextlib import closing

import duckdb
import polars as pl
import pytest

import prevdb
from prevdb._synthetic import Scenario, built_in_sites, simulate
from tests.support import write_project

MARK = "Zq7person"
SETTINGS = {
    "registry": {"first_year": 2001, "last_year": 2020, "max_rejected": 0.05},
    "cases": {
        "url": "sqlite:///cases.db",
        "query": f"SELECT * FROM cases WHERE person_id <> '{MARK}-erased'",
    },
    "population": {"reference": "mid-year"},
    "sites": {"grouping": "as_given"},
    "results": {"age_groups": [0, 65]},
    "prevalence": {"index_dates": ["2020-12-31"], "durations": [5]},
    "publish": {"min_count": 8},
}
ANALYST = f"""
    CREATE TABLE "list of {MARK}" AS SELECT person_id FROM cases;
    CREATE VIEW one_patient AS FROM cases WHERE person_id = '{MARK}-1';
    ALTER TABLE regions ADD COLUMN contact VARCHAR DEFAULT '{MARK}-2';
    COMMENT ON TABLE warnings IS 'Ask about {MARK}-3';
"""


@pytest.fixture(scope="session")
def released(tmp_path_factory):
    """It has the release `annual`. It is shared, so change only a copy."""
    folder = tmp_path_factory.mktemp("released")
    registry = simulate(Scenario(cases=1_400, sites=built_in_sites("colon")))
    cases = registry.cases.cast(pl.String).with_columns(
        person_id=f"{MARK}-" + pl.col("person_id").cast(pl.String)
    )
    cases = cases.with_columns(site=pl.lit("bowel"))
    # As shifted rows would, these have an id in one column after another.
    faulty = {"sex": f"{MARK}-4"}
    shifted = [
        cases.row(i, named=True) | faulty | {name: f"{MARK}-{i}"}
        for i, name in enumerate(cases.columns)
    ]
    with closing(sqlite3.connect(folder / "cases.db")) as source, source:
        source.execute(f"CREATE TABLE cases ({', '.join(cases.columns)})")
        rows = [*cases.rows(), *(tuple(row.values()) for row in shifted)]
        source.executemany(f"INSERT INTO cases VALUES ({', '.join('?' * cases.width)})", rows)
    (folder / "sql").mkdir()
    (folder / "sql" / "own.sql").write_text("CREATE TABLE own_cases AS FROM cases;")
    project = write_project(folder, SETTINGS, population=registry.population)
    project.refresh()
    with duckdb.connect(project.database) as connection:
        connection.execute(ANALYST)
    project.database.chmod(0o640)
    project.release("annual")
    return project


@pytest.fixture
def copy(released, tmp_path):
    return prevdb.Project(shutil.copytree(released.folder, tmp_path / "project"))
