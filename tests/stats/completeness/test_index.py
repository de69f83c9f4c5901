"""The completeness index against closed forms and scipy, and its two standard errors."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.integrate import quad

from prevdb._stats.completeness.index import Completeness, Curve
from prevdb._stats.completeness.numeric import numeric_slopes
from prevdb._stats.covariance import covariance_root
from prevdb._stats.cure.fit import cure_curve
from prevdb._stats.fitting import Fit
from prevdb._stats.incidence.curve import incidence_curve

AGES = np.arange(2.5, 90, 5)
NOBODY_DIES = Curve(Fit((), np.zeros(0), np.zeros((0, 0))), lambda _, years, *__: (0 * years, None))
CURE = {"logit_fatal": 0.2, "log_rate": -1.0, "log_shape": -0.2}
CURE |= {"age_effect": 0.02, "period_effect": -0.015}
SIXTH = {"age_1": 1.9, "age_2": -0.5, "age_3": 0.2, "age_4": 0.05, "age_5": -0.06, "age_6": 0.004}
LINE = {"intercept": -7.5, "cohort_slope": 0.1}
DECADES = {"cohort_1930": -7.6, "cohort_1950": -7.5, "cohort_1970": -7.3}


def correlated(parameters, sd=0.02, correlation=0.9):
    lags = np.subtract.outer(*[np.arange(len(parameters))] * 2)
    covariance = sd**2 * (-correlation) ** np.abs(lags)
    return Fit(tuple(parameters), np.array(list(parameters.values()), float), covariance)


def power(exponent, sd=0.1):
    return incidence_curve(correlated({"age_power": exponent}, sd))


def cure(groups=("",), **changes):
    parameters = {
        name + group: value * (1 + i / 5)
        for i, group in enumerate(groups)
        for name, value in (CURE | changes).items()
    }
    references = {"reference_age": 65, "reference_year": 2010}
    constants = {name + group: value for group in groups for name, value in references.items()}
    return cure_curve(correlated(parameters, 0.005).with_constants(**constants))


@settings(max_examples=40)
@given(st.floats(-0.5, 10), st.floats(1, 60))
def test_power_incidence_without_deaths_has_the_closed_form(exponent, years):
    index = Completeness(power(exponent), NOBODY_DIES, AGES, 2021, years).index()
    early = np.maximum(1 - years / AGES, 0)
    missed = early ** (exponent + 1)
    slope = -missed * np.log(np.where(early > 0, early, 1))
    assert index.ratio == pytest.approx(1 - missed, abs=1e-6)
    assert index.se == pytest.approx(0.1 * slope, abs=1e-6)


def test_a_horizon_gives_the_share_of_a_longer_duration():
    ratio = Completeness(power(3), NOBODY_DIES, [7.5, 15, 50], 2021, 10, horizon=20).index().ratio
    assert ratio == pytest.approx([1, 1 - (5 / 15) ** 4, (50**4 - 40**4) / (50**4 - 30**4)])


@pytest.mark.parametrize("age", [22.5, 57.5, 87.5])
def test_the_full_model_matches_adaptive_quadrature(age):
    def integrand(t):
        u, years = (t - 50) / 25, age - t
        logit = -7.5 + 0.1 * (2021 - age - 1950) / 25
        logit += sum(value * u**j for j, value in enumerate(SIXTH.values(), 1))
        fatal = 1 / (1 + np.exp(-0.2))
        baseline = 1 - fatal + fatal * np.exp(-((np.exp(-1) * years) ** np.exp(-0.2)))
        hazard_ratio = np.exp(0.02 * (t - 65) - 0.015 * (2021 - years - 2010))
        return baseline**hazard_ratio / (1 + np.exp(-logit))

    recent, early = (
        quad(integrand, *ends, epsabs=0)[0] for ends in [(age - 20, age), (0, age - 20)]
    )
    incidence = incidence_curve(correlated(LINE | SIXTH))
    [ratio] = Completeness(incidence, cure(), [age], 2021, 20).index().ratio
    assert ratio == pytest.approx(recent / (recent + early), abs=1e-6)


@pytest.mark.parametrize("groups", [("",), ("_from_0", "_from_15")], ids=["one", "by_age"])
@pytest.mark.parametrize("cohorts", [LINE, DECADES], ids=["line", "decades"])
@pytest.mark.parametrize("degree", ["power", *range(1, 7)])
def test_the_two_standard_errors_agree(degree, cohorts, groups):
    ages = {"age_power": 4.5} if degree == "power" else dict(list(SIXTH.items())[:degree])
    incidence = incidence_curve(correlated(cohorts | ages, correlation=0.999))
    index = Completeness(incidence, cure(groups), AGES, 2021, 20).index()
    assert np.all(index.se[AGES > 20] > 0)
    assert index.se_numeric == pytest.approx(index.se, rel=1e-3, abs=0)


def test_the_covariances_match_those_of_simulated_parameters():
    curves = incidence_curve(correlated(LINE | SIXTH, 0.002)), cure()
    completeness = Completeness(*curves, [32.5, 62.5, 87.5], 2021, 20)
    random = np.random.default_rng(1)

    def drawn(fit):
        return Fit(fit.names, random.multivariate_normal(fit.estimates, fit.covariance), None)

    ratios = [completeness.ratio(*(drawn(curve.fit) for curve in curves)) for _ in range(800)]
    index = completeness.index()
    scale = np.outer(index.se, index.se)
    # A variance from 800 draws has a relative SE of 5%.
    expected = np.cov(ratios, rowvar=False) / scale
    assert index.loadings @ index.loadings.T / scale == pytest.approx(expected, abs=0.15)


@settings(max_examples=30)
@given(st.floats(0, 7), st.floats(-3, 3), st.floats(-3, 1), st.floats(-1, 1), st.floats(20, 90))
def test_the_index_is_a_share_that_grows_with_the_registry(exponent, fatal, rate, shape, age):
    survival = cure(logit_fatal=fatal, log_rate=rate, log_shape=shape)
    years = [1, 5, 15, age - 1, age, age + 1]
    ratio = Completeness(power(exponent), survival, age, 2021, years).index(numeric=False).ratio
    assert ratio[0] > 0
    assert np.all(np.diff(ratio) >= -1e-9)
    assert list(ratio[-2:]) == [1, 1]


def test_an_integral_that_diverges_gives_no_index():
    ratio = Completeness(power(-1.5), NOBODY_DIES, [10, 50], 2021, 20).index().ratio
    assert ratio[0] == 1
    assert np.isnan(ratio[1])


def test_a_kink_at_the_estimate_is_reported_not_averaged():
    slopes = numeric_slopes(lambda x: np.append(3 * x, x + np.abs(x)), np.zeros(1), np.eye(1))
    assert slopes[0] == pytest.approx(3)
    assert np.isnan(slopes[1]).all()


@given(st.integers(1, 6), st.integers(0, 1000))
def test_the_root_of_a_singular_covariance_gives_it_back(rank, seed):
    half = np.random.default_rng(seed).normal(size=(6, rank)) * np.logspace(-6, 2, 6)[:, None]
    covariance = np.pad(half @ half.T, (0, 1))
    root = covariance_root(covariance)
    assert root @ root.T == pytest.approx(covariance, rel=1e-8, abs=0)
