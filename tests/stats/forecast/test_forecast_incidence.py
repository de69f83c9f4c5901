"""The incidence forecast, against synthetic truths."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._stats.forecast.incidence import forecast_incidence
from prevdb._stats.status import Outcome

AGES = np.arange(2.5, 100, 5)
PATTERN = (AGES**3 / (AGES**3).sum())[:, None]
YEARS = np.arange(-19, 7)


def world(sizes=(900,), slope=0.0, risks=1.0):
    """Return expected cases and person-years for 20 past years and 6 future ones."""
    people = 100 * np.array(sizes, float)[:, None, None] * np.ones((len(AGES), len(YEARS)))
    return people / 100 * PATTERN * np.exp(slope * YEARS) * np.reshape(risks, (-1, 1, 1)), people


def forecast(cases, people, ages=AGES):
    return forecast_incidence(cases[..., :20], people[..., :20], people[..., 20:], ages)


def totals(result):
    return result.cases.sum(axis=(0, 1))


def relative_sd(result):
    errors = np.concatenate([result.own_errors, result.change_errors], axis=3).sum(axis=(0, 1))
    return np.linalg.norm(errors, axis=1) / totals(result)


def test_steady_rates_follow_the_population():
    cases, people = world()
    people[:, 13:, 20:] *= 1.5
    result = forecast(cases, people)
    assert result.status.outcome is Outcome.FITTED
    assert totals(result) == pytest.approx(900 * (1 + PATTERN[13:].sum() / 2), rel=0.002)
    assert result.cases[0, 6:13] == pytest.approx(cases[0, 6:13, 20:], rel=0.02)
    assert np.exp(result.fit["level"]) == pytest.approx(900 / (20 * 90_000), rel=0.002)


@pytest.mark.parametrize("slope", [-0.015, 0.015])
@pytest.mark.parametrize("size", [200, 5000])
def test_a_gentle_trend_carries_on_without_a_step(size, slope):
    cases, people = world([size], slope)
    result = forecast(cases, people)
    assert result.fit["slope"] == pytest.approx(slope, rel=0.1)
    assert totals(result)[0] == pytest.approx(size * np.exp(slope), rel=0.005)
    assert totals(result)[5] == pytest.approx(size * np.exp(6 * slope), rel=0.02)


def test_an_excluded_last_year_is_ignored_and_widens_the_limits():
    cases, people = world()
    whole = forecast(cases, people)
    cases[..., 19] *= 765 / 900
    people[..., 19] = 0
    result = forecast(cases, people)
    assert totals(result) == pytest.approx(900, rel=0.002)
    assert not result.year_weights[:, 19].any()
    assert (relative_sd(result) > relative_sd(whole)).all()


def test_an_area_that_starts_late_at_another_risk_is_no_trend():
    cases, people = world([900, 900, 900], risks=[1, 2, 1])
    people[1, :, :16] = people[2, :, :20] = 0
    result = forecast(cases, people)
    assert abs(result.fit["slope"]) < 0.0005
    assert result.cases[:2, :, 5].sum(axis=1) == pytest.approx([900, 1800], rel=0.005)
    assert np.isnan(result.cases[2]).all()


def test_a_small_area_keeps_its_level_and_borrows_the_rest():
    cases, people = world([5000, 6], 0.015, risks=[1, 0.5])
    cases[1, 14] = cases[1].sum(axis=0)
    cases[1, :14] = cases[1, 15:] = 0
    small = forecast(cases, people).cases[1, :, 5]
    assert small.sum() == pytest.approx(3 * np.exp(0.09), rel=0.05)
    assert small[14] < 0.2 * small.sum()


def test_a_lasting_jump_is_followed_and_widens_the_limits():
    cases, people = world([5000])
    smooth = forecast(cases, people)
    cases[..., 16:] *= 1.3
    rough = forecast(cases, people)
    assert totals(rough)[0] == pytest.approx(6500, rel=0.03)
    assert 0.07 < relative_sd(smooth)[5] < 0.11 < relative_sd(rough)[5]


@pytest.mark.parametrize(
    ("years", "factor", "level"), [(np.s_[16], 0.4, 1), (np.s_[18:], 0.7, 0.7)]
)
def test_a_break_in_one_area_is_no_trend_there_or_elsewhere(years, factor, level):
    cases, people = world([20_000, 20_000, 4000])
    people[1, :, :16] = 0
    cases[1, :, years] *= factor
    by_area = forecast(cases, people).cases[..., 5].sum(axis=1)
    assert by_area == pytest.approx([20_000, level * 20_000, 4000], rel=0.03)


def test_ages_may_move_in_opposite_ways():
    cases, people = world([20_000])
    cases *= np.exp(np.where(AGES < 50, 0.02, -0.005)[:, None] * YEARS)
    young = forecast(cases, people).cases[0, :9].sum(axis=0)
    assert young[0] == pytest.approx(cases[0, :9, 20].sum(), rel=0.03)
    assert young[5] > 1.04 * young[0]


@pytest.mark.parametrize("missing", [0, np.nan])
def test_cases_without_person_years_or_an_age_stay_in_the_total(missing):
    cases, people = world()
    people[:, 16:] = missing
    people = np.concatenate([people, np.nansum(people, axis=1, keepdims=True)], axis=1)
    cases = np.concatenate([cases, np.full((1, 1, 26), 30)], axis=1)
    result = forecast(cases, people, np.append(AGES, np.nan))
    assert totals(result) == pytest.approx(930, rel=0.002)
    assert result.cases[0, 16:] == pytest.approx(cases[0, 16:, 20:], rel=0.02)


def test_one_year_gives_a_level_only():
    cases, people = world(slope=0.03)
    people[..., :19] = 0
    result = forecast(cases, people)
    assert totals(result) == pytest.approx(900, rel=0.002)
    assert str(result.status) == "simplified: one usable year, so no trend"


def test_no_cases_give_zeros_and_no_years_give_nothing():
    cases, people = world()
    none = forecast(0 * cases, people)
    assert not none.cases.any()
    assert none.change_errors.shape == forecast(cases, people).change_errors.shape
    people[..., :20] = 0
    assert forecast(cases, people).status.outcome is Outcome.FAILED


def test_year_weights_are_the_derivatives():
    cases, people = world([900, 300], 0.01)
    people[1, :, :12] = 0
    result = forecast(cases, people)
    for year in (5, 17, 19):
        more = cases * np.where(np.arange(26) == year, 1.001, 1)
        slopes = np.log(totals(forecast(more, people)) / totals(result)) / np.log(1.001)
        assert result.year_weights[:, year] == pytest.approx(slopes, abs=0.01)


def test_own_errors_cover_the_spread_between_samples():
    cases, people = world([300, 30], 0.01)
    random = np.random.default_rng(1)
    results = [forecast(random.poisson(cases).astype(float), people) for _ in range(100)]
    for cells in (np.s_[:, :, 0], np.s_[1:, :, 0], np.s_[:, :9, 0]):
        spread = np.std([each.cases[cells].sum() for each in results])
        stated = [np.linalg.norm(each.own_errors[cells].sum(axis=(0, 1))) for each in results]
        # They also allow for the wandering that real rates have, and these do not.
        assert 0.8 * spread < np.mean(stated) < 2 * spread


@settings(max_examples=200, derandomize=True, deadline=None)
@given(
    shape=st.tuples(st.integers(1, 4), st.sampled_from([1, 2, 5, 20]), st.integers(1, 30)),
    horizon=st.integers(1, 30),
    size=st.sampled_from([0.01, 1, 100, 1e5]),
    wildness=st.sampled_from([0, 1, 3]),
    has_unknown=st.booleans(),
    seed=st.integers(0, 1000),
)
def test_any_history_gives_finite_figures(shape, horizon, size, wildness, has_unknown, seed):
    random = np.random.default_rng(seed)
    n_areas, n_classes, n_years = shape
    ages = (np.arange(n_classes) + 0.5) * 100 / n_classes
    ages[-1] = np.nan if has_unknown else ages[-1]
    cases = 1.1 * random.poisson(size * random.lognormal(0, wildness, shape))
    cases *= random.random((1, n_classes, 1)) < 0.7
    people = random.lognormal(10, wildness, shape) * (random.random((n_areas, 1, n_years)) < 0.7)
    people[random.random(shape) < 0.05] = np.nan
    future = np.full((n_areas, n_classes, horizon), 2e4)
    with np.errstate(divide="raise", invalid="raise", over="raise"):
        result = forecast_incidence(cases, people, future, ages)
    has_area = (people[:, np.isfinite(ages) | (n_classes == 1)] > 0).any(axis=(1, 2))
    for values in (result.cases, result.own_errors, result.change_errors):
        assert values.shape[:3] == future.shape
        assert np.isfinite(values[has_area]).all()
        assert np.isnan(values[~has_area]).all()
    assert (result.cases[has_area] >= 0).all()
    assert np.isfinite(result.year_weights).all()
