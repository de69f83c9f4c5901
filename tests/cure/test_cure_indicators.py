"""The pure functions, by hand and against flexsurvcure's fit of `colon`."""

from dataclasses import replace
from math import exp, log, sqrt

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._stats.cure.curve import NAMES
from prevdb._stats.cure.indicators import (
    Patients,
    cure_fraction,
    cured_share,
    survivors_of,
    years_to_cure,
)
from prevdb._stats.cure.plateau import Observed, no_plateau
from prevdb._stats.fitting import Fit
from prevdb._stats.incidence.curve import incidence_curve

FLAT = incidence_curve(Fit(("age_power",), np.zeros(1), np.zeros((1, 1))))


def model(fatal, rate, shape=1.0, age_effect=0.0, variances=(0.01, 0.04, 0, 0)):
    estimates = [log(fatal / (1 - fatal)), log(rate), log(shape), age_effect, 0, 60, 2010]
    return Fit(NAMES, np.array(estimates), np.diag([*variances, 0, 0, 0]))


def people(fit, ages=(60.0,), n=(1.0,)):
    return Patients(fit, np.array(ages), np.full(len(ages), 2010.0), np.array([n]))


def test_colon_without_covariates(reference):
    terms = pl.read_csv(reference / "expected" / "cure_coefficients.csv").filter(model="null")
    given = dict(terms["term", "estimate"].rows())
    estimates = [-given["logit_cure"], -given["log_scale"], given["log_shape"]]
    colon = [people(Fit(NAMES[:3], np.array(estimates), np.zeros((3, 3))))]
    assert cure_fraction(colon, 0.95).value == pytest.approx([0.44059], abs=5e-6)
    assert years_to_cure(colon, 0.95).value == pytest.approx([5.139], abs=5e-4)


def test_an_exponential_model_by_hand():
    """0.6 + 0.4 x exp(-2.5) = 0.95 (0.6 + 0.4 x), with x = exp(-d / 2)."""
    patients = [people(model(0.4, 0.5))]
    fraction = cure_fraction(patients, 0.95)
    assert (fraction.value[0], fraction.se[0]) == pytest.approx((0.6, 0.6 * 0.4 * 0.1))
    assert fraction.lower[0] == pytest.approx(1 / (1 + 0.4 / 0.6 * exp(1.959964 * 0.1)))
    years = -2 * log(0.05 * 0.6 / 0.4 / (0.95 - exp(-2.5)))
    by_logit, by_log_rate = 2, -years + 5 * exp(-2.5) / (0.95 - exp(-2.5))
    found = years_to_cure(patients, 0.95)
    assert found.value[0] == pytest.approx(years, abs=1e-4)
    assert found.se[0] == pytest.approx(sqrt(0.01 * by_logit**2 + 0.04 * by_log_rate**2), rel=5e-3)


def test_a_group_is_the_mean_of_its_ages_and_two_models_err_apart():
    older = people(model(0.4, 0.5, age_effect=log(2) / 10), ages=(60.0, 70.0), n=(3.0, 1.0))
    assert cure_fraction([older], 0.95).value == pytest.approx([(3 * 0.6 + 0.36) / 4])
    twice = [people(model(0.4, 0.5))] * 2
    assert cure_fraction(twice, 0.95).se == pytest.approx([0.024 / sqrt(2)])


def test_those_with_little_to_fear_are_cured_from_the_start():
    found = years_to_cure([people(model(0.02, 0.5))], 0.95)
    assert (found.value[0], found.lower[0]) == (0, 0)


def test_the_cured_share_by_hand_and_its_error_by_differences():
    """With flat incidence, survivors aged 40 are 0.6 · 40.5 cured in 0.6 · 40.5 + 0.4 / 0.5."""
    persons = 100 * np.eye(111)[40]

    def share(fit):
        return cured_share([survivors_of(fit, FLAT, persons, 2021)], [np.ones((1, 111))], 0.95)

    fit = model(0.4, 0.5)
    found = share(fit)
    assert found.value == pytest.approx([24.3 / 25.1], abs=2e-3)
    moved = [
        replace(fit, estimates=fit.estimates + 1e-4 * step) for step in np.sqrt(fit.covariance)
    ]
    moves = [(share(each).value[0] - found.value[0]) / 1e-4 for each in moved]
    assert found.se == pytest.approx([np.linalg.norm(moves)], rel=1e-3)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(0.05, 0.95), st.floats(0.2, 2), st.floats(0.7, 1.4))
def test_survivors_are_more_often_cured_than_patients_and_limits_hold_their_figure(
    fatal, rate, shape
):
    fit = model(fatal, rate, shape)
    fraction, years = (each([people(fit)], 0.95) for each in (cure_fraction, years_to_cure))
    share = cured_share([survivors_of(fit, FLAT, np.ones(111), 2021)], [np.ones((1, 111))], 0.95)
    assert fraction.value[0] < share.value[0] < 1
    for each in (fraction, years, share):
        assert 0 <= each.lower[0] <= each.value[0] <= each.upper[0]


@pytest.mark.parametrize(
    ("late_hazard", "yearly_se", "n_years", "reason"),
    [
        (0.0, 0.005, 19, None),
        (0.005, 0.0001, 19, None),
        (0.03, 0.005, 19, "goes on falling"),
        (0.0, 0.2, 19, "tell a plateau from a steady fall"),
        (0.0, 0.005, 9, "reaches no plateau"),
        (0.0, 0.005, 4, "too short"),
    ],
)
def test_the_data_can_overrule_a_model_with_a_plateau(late_hazard, yearly_se, n_years, reason):
    years = np.arange(1.0, n_years + 1)
    fitted = 0.6 + 0.4 * np.exp(-years / 2)
    seen = fitted * np.exp(-late_hazard * np.maximum(years - 6, 0))
    observed = Observed(np.full(n_years, 500.0), seen, seen * yearly_se * np.sqrt(years), fitted)
    found = no_plateau(people(model(0.4, 0.5)), [observed])
    assert reason in found if reason else found is None
