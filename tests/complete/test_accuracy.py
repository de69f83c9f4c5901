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
        "complete_prevalence": options,
    }
    cases = (registry.cases if cases is None else cases).drop("site", "region")
    population = registry.population.group_by("year", "sex", "age").agg(pl.sum("population"))
    return refreshed(
        folder, settings, cases=cases, population=population, life_table=registry.life_table
    )


def totals(project):
    return project.sql("FROM complete_prevalence WHERE sex = 'both' AND age_group = 'all'")


@pytest.mark.parametrize(
    ("site", "cases", "tolerance"),
    [(COLON, 60_000, 0.015), (HEAVY_TAILED, 60_000, 0.015), (TESTIS, 40_000, 0.06)],
    ids=["late_onset", "outside_the_families", "early_onset"],
)
def test_twenty_years_recover_the_truth(tmp_path, site, cases, tolerance):
    registry = simulate(Scenario(cases=cases, sites=(site,), repeat_primaries=False))
    project = fitted(tmp_path, registry)
    truth = registry.true_prevalence(LAST_DAY)["persons"].sum()
    [(observed, persons)] = totals(project)["observed", "persons"].rows()
    assert persons == pytest.approx(truth, rel=tolerance)
    assert observed < truth * (1 - 3 * tolerance)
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
    assert first["persons_se_bootstrap"] == pytest.approx(again["persons_se_bootstrap"], rel=1e-6)
    # The SE from 100 resamples is itself uncertain by 7%.
    assert first["persons_se_bootstrap"] == pytest.approx(first["persons_se"], rel=0.25)


def test_resamples_of_fixed_size_lack_the_chance_in_the_number_of_cases(tmp_path, small):
    project = fitted(tmp_path, small, bootstrap=100, resampling="fixed_size")
    row = totals(project).row(0, named=True)
    variance = row["persons_se"] ** 2 - row["persons"] ** 2 / len(small.cases)
    assert row["persons_se_bootstrap"] == pytest.approx(variance**0.5, rel=0.25)


def test_a_short_registry_is_not_fitted(tmp_path, small):
    project = fitted(tmp_path, replace(small, scenario=replace(small.scenario, first_year=2017)))
    assert totals(project)["persons"].to_list() == [None]
    assert totals(project)["observed"][0] > 500
    warnings = project.sql("FROM warnings WHERE kind = 'model_failed'")
    assert "fewer than 5 years" in warnings["message"][0]
