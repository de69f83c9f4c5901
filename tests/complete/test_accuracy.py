"""Complete prevalence with fitted models, against a synthetic truth and a real count."""

from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from prevdb._synthetic import LogLogisticCure, Scenario, built_in_sites, simulate
from tests.reference_projects import sire_project
from tests.support import refreshed

LAST_DAY = date(2020, 12, 31)
COLON, BREAST, TESTIS = built_in_sites("colon", "breast", "testis")
# Colon follows the fitted families. Breast's incidence levels off, and its survival has a heavy tail.
HEAVY_TAILED = replace(BREAST, male=0, survival=LogLogisticCure(0.35, 0.2, 1.3, 0.012, -0.02))


def fitted(folder, registry, cases=None, **options):
    scenario = registry.scenario
    settings = {
        "registry": {"first_year": scenario.first_year, "last_year": scenario.last_year},
        "prevalence": {"index_dates": [LAST_DAY], "durations": [20]},
        "results": {"standards": []},
        "complete_prevalence": options,
    }
    cases = (registry.cases if cases is None else cases).drop("region")
    if len(scenario.sites) == 1:
        cases = cases.drop("site")
    population = registry.population.group_by("year", "sex", "age").agg(pl.sum("population"))
    return refreshed(
        folder, settings, cases=cases, population=population, life_table=registry.life_table
    )


def totals(project, site="all"):
    query = "FROM complete_prevalence WHERE (site, sex, age_group) = (?, 'both', 'all')"
    return project.sql(query, [site])


@pytest.fixture(scope="module")
def large(tmp_path_factory):
    sites = COLON, replace(HEAVY_TAILED, female=0.5), replace(TESTIS, male=12)
    registry = simulate(Scenario(cases=150_000, sites=sites, repeat_primaries=False))
    return registry, fitted(tmp_path_factory.mktemp("large"), registry)


@pytest.mark.parametrize(
    ("site", "tolerance"), [("colon", 0.015), ("breast", 0.015), ("testis", 0.06)]
)
def test_twenty_years_recover_the_truth(large, site, tolerance):
    registry, project = large
    truth = registry.true_prevalence(LAST_DAY, site)["persons"].sum()
    [(observed, persons)] = totals(project, site)["observed", "persons"].rows()
    assert persons == pytest.approx(truth, rel=tolerance)
    assert observed < truth * (1 - 3 * tolerance)


def test_the_two_standard_errors_agree_on_fitted_models(large):
    project = large[1]
    assert "age_6" in project.sql("FROM model_parameters")["name"]
    differences = project.sql("FROM completeness_index")["percent_difference"]
    assert differences.null_count() == 0
    assert differences.abs().max() < 0.1


def test_the_back_test_on_sire_nears_the_count(tmp_path, reference):
    life_table = {
        "path": reference / "data" / "popEpi" / "popmort.csv",
        "columns": {"age": "agegroup", "rate": "haz"},
        "codes": {"sex": {"male": ["0"], "female": ["1"]}},
    }
    project = sire_project(
        tmp_path, reference, {"life_table": life_table, "complete_prevalence": {}}
    )
    project.refresh()
    [row] = project.sql(
        "FROM complete_prevalence_backtest WHERE sex = 'female' AND age_group = 'all'"
    ).to_dicts()
    assert (row["years_used"], row["years_predicted"], row["counted"]) == (10, 20, 3648)
    assert row["predicted"] == pytest.approx(3648, rel=0.08)


@pytest.fixture(scope="module")
def small():
    return simulate(Scenario(cases=4_000, sites=(HEAVY_TAILED,), repeat_primaries=False))


def test_the_bootstrap_nears_equation_8_whatever_the_order_of_rows(tmp_path, small):
    first, again = (
        totals(fitted(tmp_path / name, small, cases, bootstrap=100)).row(0, named=True)
        for name, cases in [("first", small.cases), ("again", small.cases.reverse())]
    )
    assert first["persons_se_bootstrap"] == pytest.approx(again["persons_se_bootstrap"], rel=1e-9)
    # The SE from 100 resamples is itself uncertain by 7%.
    assert first["persons_se_bootstrap"] == pytest.approx(first["persons_se"], rel=0.25)


def test_resamples_of_fixed_size_lack_the_chance_in_the_number_of_cases(tmp_path, small):
    project = fitted(tmp_path, small, bootstrap=100, resampling="fixed_size")
    row = totals(project).row(0, named=True)
    variance = row["persons_se"] ** 2 - row["persons"] ** 2 / len(small.cases)
    assert row["persons_se_bootstrap"] == pytest.approx(variance**0.5, rel=0.25)
