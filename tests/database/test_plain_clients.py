"""The database is complete without Python, under today's DuckDB and the one in BI drivers."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.database.plain_client import EXAMPLE_CALLS, PUBLIC
from tests.support import refreshed, unavailable

EMPTY_AFTER_ONE_CLEAN_REFRESH = {"headline_changes", "rejected_rows"}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """A small registry with every analysis on, so that no result view is empty."""
    from prevdb._synthetic import Scenario, built_in_sites, simulate

    registry = simulate(
        Scenario(cases=3_000, sites=built_in_sites("colon", "breast"), late_reports=True)
    )
    settings = {
        "registry": {"first_year": 2001, "last_year": 2020},
        "population": {"reference": "mid-year"},
        "results": {"age_groups": [0, 65]},
        "prevalence": {
            "index_dates": ["2020-12-31"],
            "durations": [1, 5],
            "bootstrap": 2,
            "lost_to_follow_up": "flexible",
        },
        "complete_prevalence": {},
        "projection": {"until": 2022},
        "delay": {},
        "net_survival": {"years": [1]},
        "phase_of_care": {},
    }
    tables = {
        name: getattr(registry, name) for name in ("cases", "population", "life_table", "regions")
    }
    return refreshed(tmp_path_factory.mktemp("plain"), settings, **tables)


def read_with(python, project):
    command = [python, "-I", Path(__file__).with_name("plain_client.py"), project.database]
    result = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout)


@pytest.fixture(scope="module")
def current(project):
    return read_with(sys.executable, project)


def test_a_plain_connection_reads_every_view_and_runs_every_macro(current):
    assert "prevdb" not in current["modules"]
    with_rows = {name for name, summary in current["objects"].items() if summary["exact"][0]}
    assert set(current["objects"]) - with_rows == EMPTY_AFTER_ONE_CLEAN_REFRESH
    assert with_rows >= {"prevalence", "cases", *EXAMPLE_CALLS}


def test_duckdb_1_4_gives_the_same_answers(project, current):
    python = os.environ.get("PREVDB_OLD_DUCKDB_PYTHON")
    if not python:
        unavailable("PREVDB_OLD_DUCKDB_PYTHON does not name a Python with DuckDB 1.4")
    old = read_with(python, project)
    assert old["version"].startswith("1.4.")
    assert old["objects"] == {
        name: summary | {"sums": pytest.approx(summary["sums"], rel=1e-10)}
        for name, summary in current["objects"].items()
    }


@pytest.mark.parametrize(
    ("catalog", "name"),
    [
        ("duckdb_tables()", "table_name"),
        ("duckdb_views()", "view_name"),
        ("duckdb_columns()", "table_name || '.' || column_name"),
        ("duckdb_functions()", "function_name"),
    ],
)
def test_everything_public_has_a_comment(project, catalog, name):
    comments = project.sql(f"SELECT {name}, comment FROM {catalog} WHERE {PUBLIC}").rows()
    assert comments
    assert [name for name, comment in comments if not comment] == []
