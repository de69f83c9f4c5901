"""Flexible weights on a synthetic registry whose fates are known, set up as the manual says."""

import tomllib
from datetime import date

import numpy as np
import polars as pl
import pytest

from prevdb._synthetic import Scenario, built_in_sites, simulate
from tests.docs.pages import ROOT, examples_in
from tests.support import merged, refreshed

INDEX_DATE = date(2020, 12, 31)
SITES = ["breast", "prostate", "lung"]
PAGE = examples_in(ROOT / "docs" / "survival.md")


@pytest.fixture(scope="module")
def registry():
    sites = built_in_sites(*SITES)
    return simulate(Scenario(cases=30_000, sites=sites, lost_share=0.3, repeat_primaries=False))


@pytest.fixture(scope="module")
def project(registry, tmp_path_factory):
    (documented,) = (tomllib.loads(e.code) for e in PAGE if e.language == "toml")
    settings = {
        "registry": {"first_year": 2001, "last_year": 2020},
        "prevalence": {"index_dates": [INDEX_DATE]},
        "complete_prevalence": {},
    }
    tables = {name: getattr(registry, name) for name in ("cases", "population", "life_table")}
    return refreshed(tmp_path_factory.mktemp("truth"), merged(settings, documented), **tables)


@pytest.mark.parametrize("years", [5, 10, 20])
def test_weighting_the_lost_recovers_the_truth(registry, project, years):
    totals = project.sql("FROM prevalence_at(?, ?)", [INDEX_DATE, years]).filter(
        pl.col("site").is_in([*SITES, "all"]), sex="both", region="all", age_group="all"
    )
    assert len(totals) == 4
    for site, alive, lost, persons in totals.select("site", "n_alive", "n_lost", "persons").rows():
        truth = registry.true_prevalence(INDEX_DATE, site, years)["persons"].sum()
        # L coin tosses have a variance of at most L / 4, and the model's own error is smaller.
        margin = 3 * (lost / 2) ** 0.5
        assert persons == pytest.approx(truth, abs=margin)
        assert not truth - margin < alive < alive + lost < truth + margin


@pytest.fixture(scope="module")
def lost(project):
    return project.sql(
        "SELECT sex, region, weight, (diagnosis_date - birth_date) / 365.25 AS age, "
        "last_contact_date - diagnosis_date AS seen, $1 - diagnosis_date AS asked, "
        "year(diagnosis_date) AS year, age_at_diagnosis FROM prevalent_cases($1, 20) "
        "WHERE site = 'lung' AND last_contact_date < $1 AND age < 110",
        [INDEX_DATE],
    )


def test_the_manuals_formula_gives_the_weights_from_the_public_tables(project, lost):
    keys = "WHERE kind = 'flexible_survival' AND site = 'lung'"
    knots = project.sql(f"SELECT knots FROM models {keys}").item().to_list()
    estimates = dict(project.sql(f"SELECT name, estimate FROM model_parameters {keys}").rows())

    def survival(days, case):
        x, first, last = np.log(max(days, 0.5) / 365.25), knots[0], knots[-1]
        total = estimates["spline_0"] + estimates["spline_1"] * x + estimates["age"] * case["age"]
        for j, knot in enumerate(knots[1:-1], 2):
            share = (last - knot) / (last - first)
            cubes = np.maximum(x - np.array([knot, first, last]), 0) ** 3
            total += estimates[f"spline_{j}"] * (cubes @ [1, -share, share - 1])
        total += sum(estimates.get(f"{name}_{case[name]}", 0) for name in ["sex", "region"])
        return np.exp(-np.exp(total))

    cases = lost.filter(pl.col("year") > 2010).to_dicts()
    assert len(cases) > 100
    expected = [survival(case["asked"], case) / survival(case["seen"], case) for case in cases]
    assert [case["weight"] for case in cases] == pytest.approx(expected, rel=1e-9)


def test_tumours_older_than_the_models_cohort_keep_kaplan_meier(project, lost):
    days, died = (
        project.sql(
            "SELECT last_contact_date - diagnosis_date, vital_status = 'dead' FROM cases "
            "WHERE site_group = 'lung' AND sex = 'male' AND age_at_diagnosis >= 70 "
            "AND year(diagnosis_date) BETWEEN 2010 AND 2014"
        )
        .to_numpy()
        .T
    )
    times, deaths = np.unique(days[died == 1], return_counts=True)
    factors = 1 - deaths / (days >= times[:, None]).sum(axis=1)
    cases = lost.filter(pl.col("age_at_diagnosis") >= 70, sex="male", year=2010)
    assert len(cases) > 3
    expected = [
        factors[(times > a) & (times <= b)].prod() for a, b in cases["seen", "asked"].rows()
    ]
    assert cases["weight"].to_list() == pytest.approx(expected)


def test_complete_prevalence_starts_from_the_same_weights(project):
    keys = "WHERE site = 'lung' AND sex = 'both' AND age_group = 'all'"
    observed, persons = project.sql(
        f"SELECT observed, persons FROM complete_prevalence {keys}"
    ).row(0)
    counted = project.sql(
        f"SELECT persons FROM prevalence_at(?, 20) {keys} AND region = 'all'", [INDEX_DATE]
    )
    assert observed == pytest.approx(counted.item())
    assert persons > observed


# The opening query is on the demo, and tests/docs compares its rows with the page.
@pytest.mark.parametrize("example", [e for e in PAGE if e.language == "sql"][1:], ids=str)
def test_the_manuals_queries_return_rows(project, example):
    assert len(project.sql(example.code).drop_nulls())
