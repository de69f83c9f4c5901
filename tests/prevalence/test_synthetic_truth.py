"""The count against a synthetic registry in which everyone's fate is known."""

from datetime import date

import polars as pl
import pytest

from prevdb._synthetic import PARTLY_COVERED, Scenario, simulate, write_inputs
from tests.support import refreshed

INDEX_DATE = date(2020, 12, 31)


def counted(folder, scenario, method):
    inputs = {"cases": write_inputs(scenario, folder)}
    inputs |= {name: folder / f"{name}.csv" for name in ["population", "regions"]}
    settings = {
        "registry": {"first_year": scenario.first_year, "last_year": scenario.last_year},
        "prevalence": method,
        **{name: {"path": path} for name, path in inputs.items()},
    }
    return refreshed(folder, settings)


def test_with_nobody_lost_every_cell_is_the_truth(tmp_path):
    scenario = Scenario(cases=8_000, lost_share=0, regions=PARTLY_COVERED)
    days, durations = [date(2018, 6, 30), INDEX_DATE], [1, 10, 15]
    project = counted(tmp_path, scenario, {"index_dates": days, "durations": durations})
    cells = project.sql(
        "FROM prevalence WHERE sex <> 'both' AND region <> 'all' AND age_group <> 'all' "
        "AND persons > 0"
    )
    registry = simulate(scenario)
    age_from = (pl.col("age").clip(upper_bound=85) // 5 * 5).alias("age_from")
    for site in ["all", "breast", "lung", "prostate"]:
        for day in days:
            for years in durations:
                truth = registry.true_prevalence(day, site, years, registered_only=True)
                truth = truth.group_by("sex", "region", age_from).agg(pl.sum("persons"))
                found = cells.filter(site=site, index_date=day, duration_years=years)
                assert len(truth) > 0
                assert sorted(found.select(truth.columns).rows()) == sorted(truth.rows())


@pytest.fixture(scope="module")
def heavy_loss(tmp_path_factory):
    scenario = Scenario(cases=40_000, lost_share=0.3, repeat_primaries=False)
    method = {"index_dates": [INDEX_DATE], "durations": [5, 20]}
    return simulate(scenario), counted(tmp_path_factory.mktemp("loss"), scenario, method)


@pytest.mark.parametrize("site", ["all", "breast", "prostate"])
@pytest.mark.parametrize("years", [5, 20])
def test_weighting_the_lost_recovers_the_truth(heavy_loss, site, years):
    registry, project = heavy_loss
    alive, lost, persons = project.sql(
        "SELECT n_alive, n_lost, persons FROM prevalence WHERE site = ? AND duration_years = ? "
        "AND sex = 'both' AND region = 'all' AND age_group = 'all'",
        [site, years],
    ).row(0)
    truth = registry.true_prevalence(INDEX_DATE, site, years)["persons"].sum()
    # Only the fates of the lost are unknown: L coin tosses, with a variance of at most L / 4.
    # The curves' own error is smaller, as fewer are lost than followed, so L / 2 bounds the sum.
    margin = 3 * (lost / 2) ** 0.5
    assert persons == pytest.approx(truth, abs=margin)
    assert alive < truth - margin
