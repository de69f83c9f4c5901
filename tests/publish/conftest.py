import shutil
from dataclasses import replace

import duckdb
import numpy as np
import polars as pl
import pytest

import prevdb
from prevdb._analyses import ANALYSES
from prevdb._outputs.disclosure import rules
from tests.commands import SETTINGS
from tests.publish.support import FORMULA
from tests.support import refreshed


@pytest.fixture(scope="package")
def registry(tmp_path_factory):
    """A sparse synthetic registry with every analysis, two breakdowns, and regions that start late.

    Nobody has two tumours, so durations, bands and site groups add up exactly.
    """
    from prevdb._synthetic import PARTLY_COVERED, Scenario, built_in_sites, simulate

    sites = built_in_sites("colon", "rectum", "testis")
    made = simulate(
        Scenario(
            cases=2_500,
            sites=sites,
            regions=PARTLY_COVERED,
            repeat_primaries=False,
            late_reports=True,
        )
    )
    draw, n = np.random.default_rng(1), len(made.cases)
    cases = made.cases.with_columns(
        stage=draw.choice(["early", "late"], n, p=[0.9, 0.1]),
        payer=draw.choice(["public", FORMULA], n, p=[0.97, 0.03]),
        sex=pl.when(pl.Series(draw.random(n) < 0.004)).then(None).otherwise("sex"),
    )
    settings = {
        "registry": {"first_year": 2001, "last_year": 2020},
        "population": {"reference": "mid-year"},
        "results": {
            "age_groups": [0, 50, 75],
            "standards": ["segi1960"],
            "breakdowns": ["stage", "payer"],
        },
        "prevalence": {"index_dates": ["2018-12-31"], "durations": [1, 5, 10], "bootstrap": 2},
        "complete_prevalence": {"childhood_age": 40},
        "projection": {"until": 2022},
        "delay": {},
        "net_survival": {"years": [1, 5], "cohorts": [[2001, 2015]]},
        "phase_of_care": {},
    }
    tables = {name: getattr(made, name) for name in ("population", "life_table", "regions")}
    return refreshed(tmp_path_factory.mktemp("registry"), settings, cases=cases, **tables)


@pytest.fixture(scope="package")
def published(registry, tmp_path_factory):
    """The registry's DuckDB publication."""
    path = tmp_path_factory.mktemp("published") / "results.duckdb"
    registry.publish(path)
    return path


@pytest.fixture(scope="module")
def both(registry, published):
    """The publication, with the project's own views under `live.`."""
    with duckdb.connect() as connection:
        connection.execute(f"ATTACH '{registry.database}' AS live (READ_ONLY)")
        connection.execute(f"ATTACH '{published}' AS shown (READ_ONLY); USE shown")
        yield connection


@pytest.fixture(scope="package")
def _small(tmp_path_factory):
    people = {
        ("female", "north"): 20,
        ("male", "north"): 3,
        ("female", FORMULA): 30,
        ("male", FORMULA): 40,
    }
    cases = [
        {"sex": sex, "region": region, "birth_date": "1950-03-01", "diagnosis_date": "2019-05-01",
         "last_contact_date": "2020-12-31", "vital_status": "alive"}
        for (sex, region), n in people.items()
        for _ in range(n)
    ]  # fmt: skip
    settings = SETTINGS | {
        "results": {"age_groups": [0, 65]},
        "prevalence": {"index_dates": ["2020-12-31"], "durations": [5]},
    }
    return refreshed(tmp_path_factory.mktemp("small"), settings, cases=cases)


@pytest.fixture
def small(_small, tmp_path, monkeypatch):
    """A project of one's own, with 20 women and 3 men in the north, and 30 and 40 elsewhere.

    In this process it publishes two views only, which is quicker.
    """
    kept = ("prevalence", "warnings")
    fewer = [
        replace(each, published={name: "" for name in kept if name in each.published})
        for each in rules.all_rules(ANALYSES)
    ]
    monkeypatch.setattr(rules, "all_rules", lambda _: fewer)
    return prevdb.Project(shutil.copytree(_small.folder, tmp_path / "project"))
