import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.interpolate import CubicSpline

from prevdb._stats.projection.single_ages import (
    group_of_age,
    single_age_shares,
    with_observed_shares,
)

DECADES = tuple(range(0, 100, 10))
MIDDLES = np.arange(100) + 0.5


def spread(cases, ages):
    counts = np.add.reduceat(cases, ages)
    return single_age_shares(counts, ages) * counts[group_of_age(ages)]


def test_a_natural_spline_on_the_knots_is_recovered():
    knots = [5, 15, 35, 45, 65, 75, 85, 95]
    spline = CubicSpline(knots, [9, 10, 30, 80, 300, 320, 200, 90], bc_type="natural")
    inside = MIDDLES.clip(5, 95)
    cases = spline(inside) + spline(inside, 1) * (MIDDLES - inside)
    assert spread(cases, DECADES) == pytest.approx(cases)


@pytest.mark.parametrize("ages", [DECADES, DECADES[:-1]], ids=["90+", "80+"])
@pytest.mark.parametrize(("peak", "width"), [(70, 11), (33, 10)])
def test_it_misplaces_far_fewer_cases_than_an_even_spread(ages, peak, width):
    cases = np.exp(-0.5 * ((MIDDLES - peak) / width) ** 2)
    even = (np.add.reduceat(cases, ages) / np.diff([*ages, 100]))[group_of_age(ages)]
    assert np.abs(spread(cases, ages) - cases).sum() < np.abs(even - cases).sum() / 2


@given(st.sets(st.integers(1, 95), max_size=12), st.data())
def test_shares_are_never_negative_and_keep_each_total(cuts, data):
    ages = (0, *sorted(cuts))
    counts = data.draw(arrays(float, (len(ages), 2), elements=st.integers(0, 10_000)))
    shares = single_age_shares(counts, ages)
    assert (shares >= 0).all()
    assert np.add.reduceat(shares, ages) == pytest.approx(np.ones(counts.shape))


def test_only_a_wide_group_with_cases_takes_the_observed_ages():
    ages, observed = (0, 50, 60), np.zeros(100)
    observed[[55, 62, 70]] = 9, 1, 3
    splined = single_age_shares(np.array([[0.0, 0], [9, 10], [4, 5]]), ages)
    shares = with_observed_shares(splined, observed, ages)
    assert shares[:60] == pytest.approx(splined[:60])
    assert shares[[62, 70, 99]].tolist() == [[0.25, 0.25], [0.75, 0.75], [0, 0]]
