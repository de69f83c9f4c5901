import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lifelines import KaplanMeierFitter
from numpy.testing import assert_allclose

from prevdb._stats.kaplan_meier import daily_survival


def fit(cases, n_curves):
    curve, days, died = np.array(cases, int).reshape(-1, 3).T
    parts = [(curve[i::2], days[i::2], died[i::2] == 1) for i in (0, 1)]
    start, last_day, survival = daily_survival(lambda: parts, n_curves)
    return [survival[first : first + last + 1] for first, last in zip(start, last_day, strict=True)]


def test_deaths_on_the_day_of_diagnosis():
    # Day 0: 2 of 4 die, S = 1/2. Day 6: 1 of 2 dies, S = 1/4.
    (survival,) = fit([(0, 0, 1), (0, 0, 1), (0, 6, 1), (0, 12, 0)], 1)
    assert_allclose(survival, [1 / 2] * 6 + [1 / 4] * 7, rtol=1e-12)


def test_ties_an_empty_curve_and_a_curve_that_ends_at_zero():
    # Curve 0, day 1: the censored case is still at risk, so 1 of 3 dies. Day 3: the last dies.
    first, empty, last = fit([(2, 1, 0), (0, 1, 0), (0, 3, 1), (2, 0, 1), (0, 1, 1)], 3)
    assert_allclose(first, [1, 2 / 3, 2 / 3, 0], rtol=1e-12)
    assert len(empty) == 0
    assert_allclose(last, [1 / 2, 1 / 2], rtol=1e-12)


def test_no_cases():
    nobody = np.array([], int)
    _, last_day, survival = daily_survival(lambda: [(nobody, nobody, nobody == 1)], 2)
    assert last_day.tolist() == [-1, -1]
    assert len(survival) == 0


def test_curves_match_lifelines():
    rng = np.random.default_rng(1)
    cases = rng.integers([3, 200, 2], size=(2000, 3))
    for k, survival in enumerate(fit(cases, 3)):
        _, days, died = cases[cases[:, 0] == k].T
        expected = KaplanMeierFitter().fit(days, died).predict(np.arange(days.max() + 1))
        assert_allclose(survival, expected, rtol=1e-12)


@given(st.lists(st.tuples(st.integers(0, 2), st.integers(0, 20))))
def test_without_censoring_survival_is_the_share_still_alive(deaths):
    for k, survival in enumerate(fit([(curve, day, 1) for curve, day in deaths], 3)):
        days = np.array([day for curve, day in deaths if curve == k])
        expected = [np.mean(days > day) for day in range(max(days, default=-1) + 1)]
        assert_allclose(survival, expected, rtol=1e-12)


@pytest.mark.parametrize("case", [(0, -1, 1), (-1, 3, 1), (2, 3, 1)])
def test_cases_off_the_grid_are_refused(case):
    with pytest.raises(ValueError, match="days must be 0 or more, and curve between 0 and 1"):
        fit([case], 2)
