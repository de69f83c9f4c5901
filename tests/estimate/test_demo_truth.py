"""The demo has late reports, a late registry, uncovered regions and repeat primaries all at once."""

from prevdb._synthetic import simulate
from prevdb._synthetic.demo import SCENARIO


def test_the_headline_limits_hold_the_simulated_truth(demo):
    registry = simulate(SCENARIO)
    rows = demo.sql(
        "SELECT index_date, duration_years, persons_lower, persons_upper FROM estimated_prevalence "
        "WHERE site = 'all' AND sex = 'both' AND area = 'all' AND age_group = 'all' "
        "AND year(index_date) IN (2020, 2026) AND duration IN ('5 years', '10 years', 'ever')"
    ).rows()
    assert len(rows) == 6
    for day, years, lower, upper in rows:
        assert lower < registry.true_prevalence(day, "all", years)["persons"].sum() < upper
