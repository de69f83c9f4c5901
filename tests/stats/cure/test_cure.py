from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.stats import chi2

from prevdb._stats import fitting
from prevdb._stats.cure import likelihood as cure_likelihood
from prevdb._stats.cure.curve import NAMES
from prevdb._stats.cure.fit import CureFitter, FollowUp, check_cure_names, cure_curve, fit_cure
from prevdb._stats.cure.likelihood import CureLikelihood, Part
from prevdb._stats.cure.observed import Tally
from prevdb._stats.fitting import Fit
from prevdb._synthetic.curves import WeibullCure
from tests.stats.cure.cure_cases import COLON_LIKE, drawn, joined

SMALL = drawn(n=300)
WEIGHTS = np.random.default_rng(2).poisson(1, 300).astype(float)
parameters = st.tuples(
    st.floats(-4, 4), st.floats(-3, 1), st.floats(-1, 0.7), *[st.floats(-0.05, 0.05)] * 2
).map(np.array)


def likelihood_of(cases, rows):
    parts = np.array_split(rows, 3)
    return CureLikelihood(Part(own, FollowUp._make(x[own] for x in cases)) for own in parts)


def truth_of(values):
    return WeibullCure(1 / (1 + np.exp(-values[0])), *np.exp(values[1:3]), *values[3:5])


def values_of(truth):
    odds = truth.fatal / (1 - truth.fatal)
    return [*np.log([odds, truth.rate, truth.shape]), truth.age_effect, truth.period_effect]


def differences(function, at, step=1e-6):
    steps = step * np.eye(len(at))
    return np.stack([(function(at + h) - function(at - h)) / (2 * step) for h in steps], axis=-1)


def survival(fit, *arguments):
    return np.exp(cure_curve(fit).at(fit.estimates, *np.array(arguments, float)[:, None]))[0]


@settings(max_examples=25)
@given(parameters)
def test_gradient_and_hessian_match_finite_differences(values):
    likelihood = likelihood_of(SMALL, np.arange(300))
    _, gradient, hessian = likelihood(values, WEIGHTS)
    for order, found in enumerate([gradient, hessian]):
        expected = differences(lambda at, order=order: likelihood(at, WEIGHTS)[order], values)
        assert_allclose(found, expected, rtol=1e-5, atol=1e-4)


@settings(max_examples=25)
@given(parameters, parameters)
def test_the_curve_and_its_derivatives_by_age_group(young, old):
    names = tuple(f"{name}_from_{age}" for age in (15, 0) for name in NAMES)
    fit = Fit(names, np.r_[old, 65, 2010, young, 65, 2010], np.eye(14))
    points = np.array([[0, 0.01, 3, 60, 9], [40, 3, 14.99, 15, 80], [2020, 2019, 2001, 1960, 2010]])
    curve = cure_curve(fit)
    log, derivatives = curve.log(fit, *points)
    expected = [truth_of(each).relative_survival(*points) for each in (young, old)]
    assert curve.kinks == (15,)
    assert_allclose(np.exp(log), np.where(points[1] < 15, *expected), rtol=1e-9)
    numeric = differences(lambda at: curve.at(at, *points), fit.estimates)
    assert_allclose(derivatives, numeric, rtol=1e-5, atol=1e-6)


def test_effects_that_are_left_out_are_zero():
    fit = Fit(NAMES[:3], np.zeros(3), np.eye(3))
    assert survival(fit, 1, 30, 1980) == pytest.approx(0.5 + 0.5 / np.e)


def test_a_zero_time_is_half_a_day():
    cases = FollowUp(*map(np.array, ([0], [True], [0.1], [60.0], [2000.0])))
    density = 0.5 * np.exp(-0.5 / 365.25)
    value = likelihood_of(cases, np.arange(1))(np.zeros(5))[0]
    assert value == pytest.approx(np.log(0.1 * (0.5 + density) + density), rel=1e-12)


@settings(max_examples=15)
@given(parameters, st.integers(1, 200), st.randoms())
def test_weights_are_repeated_cases_in_any_order_and_chunks(values, chunk, random):
    whole = likelihood_of(SMALL, np.arange(300))
    rows = np.repeat(np.arange(300), WEIGHTS.astype(int))
    random.shuffle(rows)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cure_likelihood, "CHUNK", chunk)
        repeated = likelihood_of(SMALL, rows)
    # The same references, or the two would be different models.
    shift = np.subtract(repeated.references, whole.references)
    for part in repeated._chunks:
        part.covariates[:] += shift[:, None]
    for found, expected in zip(repeated(values), whole(values, WEIGHTS), strict=True):
        assert_allclose(found, expected, rtol=1e-9, atol=1e-8)


def test_estimates_scatter_round_the_truth_as_their_covariance_says():
    distances = []
    for seed in range(40):
        fit, form, status = fit_cure(drawn(n=6000, seed=seed))
        assert (form, str(status), *fit.estimates[5:]) == ("weibull_cure", "fitted", 65, 2010)
        error = fit.estimates[:5] - values_of(COLON_LIKE)
        distances.append(error @ np.linalg.solve(fit.covariance[:5, :5], error))
    assert 0.005 < chi2.cdf(sum(distances), 5 * 40) < 0.995


def test_children_are_fitted_separately_and_refitted_so():
    children, adults = drawn(WeibullCure(0.2, 0.8), 2000, ages=(0, 15)), drawn()
    fitter = CureFitter.of(joined(children, adults))
    attempt = fitter.fit([0, 15])
    assert check_cure_names(attempt.fit.names) is None
    assert attempt.fit["log_rate_from_15"] == pytest.approx(fit_cure(adults).fit["log_rate"])
    assert survival(attempt.fit, 10, 7, 2010) == pytest.approx(0.8, abs=0.03)

    weights = np.random.default_rng(3).poisson(1, 6000).astype(float)
    quick, full = fitter.refit(attempt, weights).fit, fitter.fit([0, 15], weights).fit
    assert np.abs(full.estimates - attempt.fit.estimates).max() > 0.01
    assert np.all(np.abs(quick.estimates - full.estimates) <= 0.03 * full.se)


def test_an_age_group_without_a_model_joins_its_neighbour():
    fit, _, status = fit_cure(joined(drawn(n=5, ages=(0, 15)), drawn()), [0, 15])
    assert fit.names == NAMES
    assert fit.n == 4005
    assert str(status).startswith("simplified: ages from 0 not fitted separately (too few deaths")


def test_with_nobody_cured_the_model_is_a_weibull():
    # A hazard that rises faster than any Weibull's leaves no room for a cured share.
    cases = drawn(WeibullCure(1, 0.3, 1.0, 0.02))
    limit = np.random.default_rng(4).integers(1, 2500, 4000)
    cases = cases._replace(
        days=np.minimum(cases.days, limit), died=cases.died | (limit < cases.days)
    )
    fit, form, status = fit_cure(cases)
    assert form == "weibull"
    assert str(status).startswith("simplified: no cured share")
    assert fit.se[0] == 0
    assert survival(fit, 60, 20, 1960) < 1e-6


def test_without_excess_mortality_relative_survival_is_one():
    fit, form, status = fit_cure(drawn(WeibullCure(0, 1)))
    assert form == "no_excess"
    assert str(status).startswith("simplified: no excess mortality")
    assert survival(fit, 40, 30, 1980) == 1


@pytest.mark.parametrize(
    ("cases", "reason"),
    [
        (drawn(n=6000, years=5), "under 8 years of diagnoses"),
        (drawn(replace(COLON_LIKE, period_effect=-0.15)), "the trend is too steep to carry back"),
        (drawn(n=60), "period_effect is too uncertain"),
    ],
)
def test_a_trend_that_cannot_be_carried_back_is_left_out(cases, reason):
    fit, _, status = fit_cure(cases)
    assert str(status).startswith("simplified")
    assert "no period effect" in str(status)
    assert reason in str(status)
    assert fit["period_effect"] == 0 == fit.se[4]


def test_one_age_for_all_gives_no_age_effect():
    fit, _, status = fit_cure(drawn(ages=(65, 65)))
    assert str(status) == "simplified: no age effect (under 2 years of age)"
    assert survival(fit, 10, 65, 2010) == pytest.approx(0.556, abs=0.03)


def test_one_birth_cohort_cannot_tell_age_from_period():
    cases = drawn(ages=(65, 65))
    fit, _, status = fit_cure(cases._replace(age=cases.year - 1945))
    assert str(status).startswith("simplified: no period effect")
    assert fit["age_effect"] == pytest.approx(COLON_LIKE.period_effect, abs=3 * fit.se[3])
    assert fit.se[3] < 0.01


@pytest.mark.parametrize(
    ("cases", "status"),
    [
        (drawn(n=0), "failed: no cases"),
        (drawn(WeibullCure(0, 1), 8, ages=(20, 30)), "failed: too few deaths: 0"),
        (drawn(WeibullCure(0, 1), 150), "failed: too few of the"),
        (drawn(years=2), "failed: nobody was followed for 3 years"),
        # All die on one day, which only an infinite shape would fit.
        (SMALL._replace(days=np.full(300, 2000), died=np.ones(300, bool)), "failed: "),
    ],
)
def test_data_that_bear_no_model_fail_with_the_reason(cases, status):
    attempt = fit_cure(cases)
    assert attempt.fit is None
    assert str(attempt.status).startswith(status)


def test_a_search_that_does_not_converge_gives_no_model(monkeypatch):
    monkeypatch.setattr(fitting, "_MOST_STEPS", 1)
    fit, form, status = fit_cure(SMALL)
    assert (fit, form, str(status)) == (None, None, "failed: no convergence")


@settings(max_examples=40)
@given(parameters, st.integers(1, 400), st.integers(1, 30), st.integers(0, 99))
def test_any_registry_gives_a_falling_curve_or_a_reason(values, n, years, seed):
    fit, _, status = fit_cure(drawn(truth_of(values), n, years=years, seed=seed))
    assert (fit is None) == str(status).startswith("failed: ")
    if fit:
        since = np.linspace(0, 100, 50)
        log, derivatives = cure_curve(fit).log(fit, since, 30.0, 1990.0)
        assert np.all(np.diff(log) <= 1e-12)
        assert log[0] == pytest.approx(0, abs=1e-6)
        assert np.isfinite(derivatives).all()
        assert np.linalg.eigvalsh(fit.covariance)[0] > -1e-12


@pytest.mark.parametrize(
    ("names", "fault"),
    [
        ([], "logit_fatal is missing"),
        (NAMES[:4], "reference_age is missing"),
        ([*NAMES, "shape"], "'shape' is not a parameter"),
        ([*NAMES, "log_rate"], "log_rate is given twice"),
        ([*NAMES, "log_rate_from_15"], "some names end in an age group"),
        ([f"{name}_from_15" for name in NAMES], "youngest age group is missing"),
        ([*(f"{name}_from_0" for name in NAMES), "logit_fatal_from_15"], "log_rate_from_15 is"),
    ],
)
def test_names_that_are_no_cure_model(names, fault):
    assert fault in check_cure_names(names).reason


def test_ederer_by_hand_keeps_deaths_at_time_zero():
    days, died = np.array([0, 0, 183, 366]), np.array([True, True, True, False])
    cases = FollowUp(days, died, np.zeros(4), np.full(4, 65.0), np.full(4, 2010.0))
    tally = Tally(2)
    model = np.array([0, 0, 0, 0, 0, 65, 2010])
    tally.count(cases, np.arange(4), lambda rows, _: np.full(len(rows), 0.1), model)
    year = 365 / 365.25
    observed = 0.25 * np.exp(0.1 * year)
    expected = [1, 3, observed, observed * np.sqrt(2 / 8 + 1 / 2), 0.5 + 0.5 * np.exp(-year)]
    assert_allclose(np.ravel(tally.compared()), expected)
