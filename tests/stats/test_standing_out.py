"""Which years stand out from a trend, and what leaving them out of one does."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._stats.fitting import FitError
from prevdb._stats.projection.trend import first_fitted_year, fit_trend
from prevdb._stats.unusual_years import unusual_years


def found(counts, listed=()):
    cases = np.array(counts, float)
    return unusual_years(cases, cases, np.ones(len(cases)), ~np.isin(range(len(cases)), listed))


@pytest.mark.parametrize(
    "odd", [{9: 765}, {9: 1060}, {0: 765}, {4: 765}, {8: 700, 9: 720}, {7: 700, 8: 1100}]
)
def test_years_off_a_level_of_900_are_found(odd):
    counts = [odd.get(year, 900) for year in range(10)]
    assert found(counts) == pytest.approx(dict.fromkeys(odd, 900))
    assert not found(counts, list(odd))


def test_a_lasting_step_and_a_small_gap_are_not_unusual():
    assert not found([9000] * 10 + [11000] * 10)
    assert not found([100_000] * 9 + [97_000])


@settings(derandomize=True, max_examples=50, deadline=None)
@given(st.floats(1, 1e6), st.floats(-0.1, 0.1), st.floats(-0.003, 0.003), st.integers(1, 40))
def test_a_smooth_trend_has_no_unusual_year(level, slope, bend, n_years):
    years = np.arange(n_years) - n_years / 2
    assert not found(level * np.exp(slope * years + bend * years**2))


@pytest.mark.parametrize("level", [15, 900, 50_000])
def test_chance_seldom_raises_the_alarm(level):
    draws = np.random.default_rng(1).poisson(level * 1.02 ** np.arange(20), (300, 20))
    assert np.mean([bool(found(counts)) for counts in draws]) <= 0.02


@pytest.mark.parametrize("odd", [0, 9000])
def test_a_trend_keeps_its_calendar_around_unusual_years(odd):
    cases, is_usual = 500 + 10.0 * np.arange(10), ~np.isin(range(10), [5, 9])
    trend = fit_trend(np.where(is_usual, cases, odd)[None], np.ones((1, 10)), (0,), is_usual)
    assert trend.predict(np.ones((1, 1)), np.ones(1)).cases.item() == pytest.approx(600)
    assert trend.dispersion == 1


def test_a_trend_reaches_back_only_for_five_usual_years():
    assert first_fitted_year(2020, range(2016, 2021)) == 2011
    assert first_fitted_year(2020, range(2014, 2021)) == 2009
    with pytest.raises(FitError, match="no usual year"):
        fit_trend(np.ones((1, 1)), np.ones((1, 1)), (0,), np.array([False]))
