"""Projections against a synthetic registry whose future is known."""

from dataclasses import replace
from datetime import date

import polars as pl
import pytest

from prevdb._synthetic import PARTLY_COVERED, Scenario, built_in_sites, simulate
from tests.support import refreshed

SETTINGS = {
    "registry": {"first_year": 2001, "last_year": 2020},
    "results": {"age_groups": [0], "standards": []},
    "prevalence": {"index_dates": [date(2020, 12, 31)], "durations": [10]},
    "projection": {"until": 2026},
}


def projected(folder, **scenario):
    registry = simulate(Scenario(cases=60_000, **scenario))
    tables = {name: getattr(registry, name) for name in ["cases", "population", "regions"]}
    return registry, refreshed(folder, SETTINGS, **tables)


def persons(project, year, site, years, sex="both", area="all"):
    rows = project.sql("FROM prevalence_trend WHERE index_date = ?", [date(year, 12, 31)])
    own = rows.filter(site=site, duration_years=years, sex=sex, area=area, age_group="all")
    return own["persons"].item()


@pytest.mark.parametrize(("site", "tolerance"), [("colon", 0.04), ("lung", 0.11)])
def test_ten_year_prevalence_six_years_ahead(tmp_path, site, tolerance):
    (model,) = built_in_sites(site)
    assert model.survival.period_effect < 0
    sites = (replace(model, male=1, female=1),)
    registry, project = projected(tmp_path, sites=sites, repeat_primaries=False)
    truth = registry.true_prevalence(date(2026, 12, 31), site, 10)["persons"].sum()
    assert persons(project, 2026, site, 10) == pytest.approx(truth, rel=tolerance)


@pytest.fixture(scope="module")
def with_repeats(tmp_path_factory):
    sites = built_in_sites("breast", "prostate")
    return projected(tmp_path_factory.mktemp("repeats"), sites=sites, regions=PARTLY_COVERED)


def test_with_repeat_primaries_the_series_joins_without_a_step(with_repeats):
    (registry, project), years = with_repeats, 10
    before, after = (
        registry.true_prevalence(date(year, 12, 31), "all", years)["persons"].sum()
        for year in (2020, 2021)
    )
    growth = persons(project, 2021, "all", years) / persons(project, 2020, "all", years)
    assert growth == pytest.approx(after / before, abs=0.015)
    # Counting tumours would have made a step.
    tumours = registry.tumours.filter(
        pl.col("diagnosis_date").dt.year().is_between(2022 - years, 2021),
        pl.col("death_date") > date(2021, 12, 31),
    )
    assert len(tumours) > 1.03 * after


@pytest.mark.parametrize("area", ["east", "west"])
def test_the_covered_regions_project_their_whole_area(with_repeats, area):
    registry, project = with_repeats
    regions = [region.name for region in PARTLY_COVERED if region.area == area]
    everyone = registry.true_prevalence(date(2026, 12, 31), "all", 10)
    truth = everyone.filter(pl.col("region").is_in(regions))["persons"].sum()
    assert persons(project, 2026, "all", 10, area=area) == pytest.approx(truth, rel=0.04)
