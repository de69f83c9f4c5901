import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from prevdb._stats.fitting import FitError
from prevdb._stats.projection.trend import fit_form, fit_trend
from tests.stats.delta import delta_variance

PAST, FUTURE = np.arange(-9.0, 1), np.arange(1.0, 7)


def fitted(*groups, person_years=1000.0):
    cases = np.array(groups, float)
    return fit_trend(cases, np.ones_like(cases) * person_years, tuple(range(len(cases))))


def ahead(trend):
    return trend.predict(np.full((len(trend.slope_groups), 6), 1000.0), FUTURE).cases


@pytest.mark.parametrize(
    ("form", "model"), [("linear", "dyba_hakulinen"), ("log_linear", "loglinear_agespecific")]
)
def test_it_matches_r(reference, form, model):
    coefficients, cells, totals = (
        pl.read_csv(reference / "expected" / f"ap_glm_{name}.csv").filter(model=model)
        for name in ["coefficients", "predictions", "totals"]
    )
    cases, person_years, expected, se, se_prediction = (
        cells.sort("age", "t")[name].cast(float).to_numpy().reshape(12, 9)
        for name in ["observed", "pyrs", "expected", "se_expected", "se_prediction"]
    )
    trend = fit_form(form, cases[:, :4], person_years[:, :4], tuple(range(30, 90, 5)))
    estimates, errors = trend.fit.estimates.copy(), trend.fit.se
    if form == "linear":
        estimates[:12], errors[:12] = estimates[:12] * 1e5, errors[:12] * 1e5
    else:
        estimates[:12], errors[:12] = np.log(estimates[:12]), errors[:12] / estimates[:12]
    assert estimates == pytest.approx(coefficients["estimate"].to_numpy(), rel=1e-6)
    assert errors == pytest.approx(coefficients["se"].to_numpy(), rel=1e-6)

    predicted, derivatives = trend.predict(person_years, np.arange(-3.0, 6))
    variance = delta_variance(derivatives, trend.fit.covariance)
    assert predicted == pytest.approx(expected, rel=1e-6)
    assert np.sqrt(variance) == pytest.approx(se, rel=1e-6)
    assert np.sqrt(variance + predicted) == pytest.approx(se_prediction, rel=1e-6)
    total_variance = delta_variance(derivatives.sum(axis=0), trend.fit.covariance)
    assert np.sqrt(total_variance) == pytest.approx(totals["se_expected"].to_numpy(), rel=1e-6)


def test_a_rise_continues_as_a_line():
    trend = fitted(100 + 5 * PAST, 20 + PAST, 0 * PAST)
    assert (trend.form, str(trend.status), trend.dispersion) == ("linear", "fitted", 1)
    assert ahead(trend) == pytest.approx(np.array([100 + 5 * FUTURE, 20 + FUTURE, 0 * FUTURE]))


def test_a_fall_continues_as_a_curve_and_a_sparse_group_keeps_its_mean():
    trend = fitted(100 * 0.9**PAST, [0, 0, 0, 0, 0, 1, 1, 1, 2, 3])
    assert (trend.form, trend.fit.names) == ("log_linear", ("level_0", "level_1", "slope_0"))
    assert ahead(trend) == pytest.approx(np.array([100 * 0.9**FUTURE, [0.8] * 6]))


def test_more_cases_in_a_growing_population_are_no_rise():
    person_years = 1000 * 1.1**PAST
    assert fitted(person_years * 0.1 * 0.98**PAST, person_years=person_years).form == "log_linear"


@pytest.mark.parametrize(
    ("cases", "reason", "last"),
    [
        ([0, 0, 0, 0, 0, 0, 10, 20, 30, 40], "would make rates negative", 30),
        ([100, 110, 120, 130], "too few years", 115),
        ([100, 110, 120, 130, 140], "only 5 years", 200),
        ([0, 0, 0, 0, 1, 1, 1, 2, 2, 3], "too few cases", 1),
        ([0] * 10, "too few cases", 0),
    ],
)
def test_a_simpler_model_is_declared(cases, reason, last):
    trend = fitted(cases)
    assert str(trend.status).startswith("simplified: ")
    assert reason in str(trend.status)
    assert ahead(trend)[0, -1] == pytest.approx(last)


def test_one_age_group_rising_steeply_in_a_fall_does_not_explode():
    trend = fitted(1000 * 0.9**PAST, [1, 1, 2, 3, 4, 6, 9, 14, 20, 32])
    assert ahead(trend) == pytest.approx(np.array([1000 * 0.9**FUTURE, [22] * 6]))
    assert trend.is_too_steep
    assert "too steep a rise in the age groups from 1," in str(trend.status)


def test_overdispersion_widens_the_covariance():
    trend = fitted([80, 120, 120, 80])
    # Pearson's χ² is 4 × 20² / 100 on 3 degrees of freedom; the rate is 400 cases over 4,000.
    assert trend.dispersion == pytest.approx(16 / 3)
    assert trend.covariance[0, 0] == pytest.approx(16 / 3 * 400 / 4000**2)


def test_a_missing_population_is_never_passed_over():
    with pytest.raises(FitError, match="no population"):
        fitted([5] * 10, person_years=np.nan)
    trend = fitted([5] * 10, person_years=np.array([0] + [1000] * 9))
    assert "5 cases at ages with no population" in str(trend.status)


@given(arrays(float, st.tuples(st.integers(1, 4), st.integers(1, 10)), elements=st.integers(0, 60)))
def test_any_counts_give_usable_predictions(cases):
    trend = fitted(*cases)
    assert np.isfinite(ahead(trend)).all()
    assert (ahead(trend) >= 0).all()
    assert np.linalg.eigvalsh(trend.covariance).min() > -1e-12
    if "last 3 years" not in str(trend.status):
        past = trend.predict(np.full(cases.shape, 1000.0), PAST[-cases.shape[1] :]).cases
        assert past.sum(axis=1) == pytest.approx(cases.sum(axis=1), rel=1e-5)
