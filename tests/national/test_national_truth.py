"""National estimates against a synthetic country whose unregistered cases are known too."""

from datetime import date

import polars as pl
import pytest

from prevdb._synthetic import PARTLY_COVERED, Scenario, simulate
from tests.support import refreshed

INDEX_DATE = date(2020, 12, 31)


@pytest.fixture(scope="module")
def partly_covered(tmp_path_factory):
    registry = simulate(Scenario(cases=40_000, regions=PARTLY_COVERED, lost_share=0))
    settings = {
        "registry": {"first_year": 2001, "last_year": 2020},
        "prevalence": {"index_dates": [INDEX_DATE], "durations": [5, 15]},
    }
    tables = {name: getattr(registry, name) for name in ["cases", "population", "regions"]}
    project = refreshed(tmp_path_factory.mktemp("partly"), settings, **tables)
    return registry, project.sql(
        "FROM national_prevalence WHERE sex = 'both' AND age_group = 'all'"
    )


@pytest.mark.parametrize("area", ["east", "west", "all"])
@pytest.mark.parametrize("site", ["all", "breast", "prostate"])
@pytest.mark.parametrize("years", [5, 15])
def test_the_estimate_recovers_the_truth(partly_covered, area, site, years):
    registry, estimates = partly_covered
    regions = [region.name for region in PARTLY_COVERED if area in (region.area, "all")]
    everyone = registry.true_prevalence(INDEX_DATE, site, years)
    truth = everyone.filter(pl.col("region").is_in(regions))["persons"].sum()
    (row,) = estimates.filter(area=area, site=site, duration_years=years).to_dicts()
    # The covered regions are part of the truth, so only the rest is in doubt.
    margin = 3 * row["persons_se"] * (1 - row["coverage"]) ** 0.5
    assert row["persons"] == pytest.approx(truth, abs=margin)
    assert row["persons"] * row["coverage"] < truth - margin
