"""Integer programmes over the published views together. benchmarks/disclosure.py has the full attack."""

from datetime import date

import pytest

from tests.publish.programmes import attack, is_plain
from tests.publish.support import PUBLISHED

DAY = date(2018, 12, 31)
TESTIS = {"testis": ["testis"]}
BOWEL = {"colon": ["colon"], "rectum": ["rectum"], "colorectum": ["colon", "rectum"]}
TUMOURS = TESTIS | BOWEL | {"all": ["colon", "rectum", "testis"]}


@pytest.mark.parametrize(("period", "sites"), [(DAY, TESTIS), (DAY, BOWEL), (2020, TUMOURS)])
def test_the_counts_of_all_views_pin_no_small_one(both, period, sites):
    outcome = attack(both, period, sites, clues=is_plain)
    assert outcome.n_small > 20
    assert outcome.pinned == []


@pytest.mark.parametrize(
    ("view", "period", "sites"),
    [("delay_adjusted_prevalence", DAY, TESTIS), ("delay_adjusted_rates", 2020, TUMOURS)],
)
def test_an_adjusted_view_pins_counts_with_all_its_digits_and_none_as_published(
    both, view, period, sites
):
    source = "prevalence" if period == DAY else "incidence_rates"
    for name in (view, source):
        keys = ", ".join(key for key in PUBLISHED[name].keys if key in both.table(name).columns)
        both.execute(
            f"CREATE OR REPLACE TEMP VIEW unrounded_{name} AS SELECT truth.*, is_hidden "
            f"FROM live.{name} AS truth JOIN shown.{name} USING ({keys.removesuffix(', age_from')})"
        )

    def pinned(prefix):
        nights = [(prefix, "live.")]
        return attack(
            both,
            period,
            sites,
            nights,
            clues=lambda c: c.view in (view, source) and c.weight in ("1", "factor"),
        ).pinned

    assert pinned("unrounded_")
    assert pinned("shown.") == []
