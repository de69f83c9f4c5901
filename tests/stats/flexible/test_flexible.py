"""Royston-Parmar fits against rstpm2, hand calculation and numerical derivatives."""

import re
from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._stats.fitting import maximise
from prevdb._stats.flexible import likelihood as flexible_likelihood
from prevdb._stats.flexible.fit import FollowUp, fit_survival
from prevdb._stats.flexible.likelihood import Sample
from prevdb._stats.flexible.observed import Followed, compare
from prevdb._stats.splines import least_slope, spline_basis
from tests.stats.delta import delta_covariance, delta_variance

FINE_GRID = np.geomspace(1e-4, 1e5, 5000)


def deaths_at(times):
    return FollowUp(np.array(times, float), np.ones(len(times), bool))


def simulated(n, seed=1):
    rng = np.random.default_rng(seed)
    age, female = rng.uniform(30, 90, n), rng.integers(2, size=n).astype(float)
    death = 8 * (rng.exponential(size=n) / np.exp(0.04 * (age - 60) - 0.3 * female)) ** 1.3
    end = rng.uniform(1, 12, n)
    exits = np.ceil(np.minimum(death, end) * 365.25) / 365.25
    return FollowUp(exits, death < end, {"age": age, "female": female}, np.maximum(end - 7, 0))


@pytest.mark.parametrize("design", ["cohort", "period"])
@pytest.mark.parametrize("dataset", ["colon", "melanoma"])
def test_matches_rstpm2(reference, dataset, design):
    def expected(name):
        table = pl.read_csv(reference / "expected" / f"rp_{name}.csv")
        return table.filter(dataset=dataset, design=design)

    def years_to(day):
        return cases.select((day - pl.col("dx")).dt.total_days()).to_series().to_numpy() / 365.25

    cases = pl.read_csv(reference / "data" / "biostat3" / f"{dataset}.csv", try_parse_dates=True)
    records = FollowUp(
        years_to(pl.col("exit")),
        cases["status"].str.starts_with("Dead").to_numpy(),
        {"age": cases["age"].to_numpy(), "female": (cases["sex"] == "Female").to_numpy()},
        np.maximum(years_to(date(1992, 12, 31)), 0) if design == "period" else None,
    )
    model = fit_survival(records, 4)

    (summary,) = expected("fit").to_dicts()
    assert (str(model.status), model.fit.n) == ("fitted", summary["n"])
    assert model.knots == pytest.approx([summary[f"knot{i}"] for i in range(5)], abs=1e-12)
    assert model.fit.log_likelihood == pytest.approx(summary["loglik"], abs=1e-6)
    effects, points = expected("coefficients"), expected("survival")
    assert model.fit.names[5:] == tuple(effects["term"])
    assert model.fit.estimates[5:] == pytest.approx(effects["estimate"].to_numpy(), abs=1e-6)
    assert model.fit.se[5:] == pytest.approx(effects["se"].to_numpy(), abs=1e-6)
    covariates = {name: points[name].to_numpy() for name in ["age", "female"]}
    survival, derivatives, covariance = model.survival(points["t"].to_numpy(), covariates)
    assert survival == pytest.approx(points["S"].to_numpy(), abs=1e-6)
    se = np.sqrt(delta_variance(derivatives, covariance))
    assert se == pytest.approx(points["se_S"].to_numpy(), abs=1e-6)


def test_gradient_and_hessian_are_the_numerical_ones():
    sample = Sample([simulated(500)])
    objective = sample.objective(sample.knots(3))
    at = np.array([-4, 0.8, 0.002, -0.001, 0.03, -0.2])
    _, gradient, hessian = objective(at)
    for i, step in enumerate(1e-6 * np.eye(len(at))):
        above, below = objective(at + step), objective(at - step)
        assert gradient[i] == pytest.approx((above[0] - below[0]) / 2e-6, rel=1e-6)
        assert hessian[i] == pytest.approx((above[1] - below[1]) / 2e-6, rel=1e-6)


def test_parts_blocks_and_a_start_leave_the_fit_as_it_is(monkeypatch):
    whole = simulated(3000)
    expected = fit_survival(whole, 4).fit
    monkeypatch.setattr(flexible_likelihood, "_BLOCK_RECORDS", 400)
    age, women = whole.covariates["age"], whole.covariates["female"] == 1
    parts = [
        FollowUp(whole.exit[own], whole.died[own], {"age": age[own], **sex}, whole.entry[own])
        for own, sex in [(~women, {}), (women, {"female": 1})]
    ]
    found = fit_survival(iter(parts), 4, start=fit_survival(simulated(1000, seed=2), 3)).fit
    assert found.log_likelihood == pytest.approx(expected.log_likelihood, abs=1e-8)
    assert found.estimates == pytest.approx(expected.estimates, abs=1e-6)
    assert found.covariance == pytest.approx(expected.covariance, rel=1e-5)


def test_the_largest_df_can_be_fitted():
    assert str(fit_survival(simulated(20_000), 10).status) == "fitted"


def test_deaths_at_time_zero_count():
    model = fit_survival(FollowUp(np.array([0, 0, 0.5, 1]), np.array([1, 1, 1, 0], bool)), 4)
    assert str(model.status) == "simplified: Kaplan-Meier (too few deaths)"
    assert model.survival(np.array([1.0])).survival == pytest.approx([0.25])
    assert fit_survival(deaths_at(range(12)), 1).knots[0] == pytest.approx(np.log(0.5 / 365.25))


@pytest.mark.parametrize("time", [-1, np.nan])
def test_impossible_times_are_refused(time):
    with pytest.raises(ValueError, match="0 or more"):
        fit_survival(deaths_at([1, time]), 1)


@pytest.mark.parametrize("copies", [1, 5])
def test_a_gap_between_deaths_does_not_make_the_curve_rise(copies):
    model = fit_survival(deaths_at([*np.linspace(4, 8, 21), 250, 300, 350] * copies), 4)
    assert model.form == "royston_parmar"
    assert (np.diff(model.survival(FINE_GRID).survival) <= 0).all()


def test_a_maximum_that_rises_gives_way_to_fewer_terms():
    sample = Sample([deaths_at([*np.linspace(4, 8, 21), *np.linspace(250, 350, 11)])])
    knots = sample.knots(4)
    best = maximise(sample.objective(knots), np.array([-3.0, 1, 0, 0, 0]), tuple("abcde"), sample.n)
    assert np.diff(spline_basis(np.log(FINE_GRID), knots) @ best.estimates).min() < 0

    model = fit_survival(sample, 4)
    assert re.fullmatch(r"simplified: df \d instead of 4 \(the curve rises\)", str(model.status))
    assert (np.diff(model.survival(FINE_GRID).survival) <= 0).all()


@pytest.mark.parametrize(
    ("df", "status"), [(1, "fitted"), (9, "simplified: df 1 instead of 9 (too few deaths)")]
)
def test_ten_deaths_bear_only_a_weibull_curve(df, status):
    model = fit_survival(deaths_at(range(1, 11)), df)
    level, shape = model.fit.estimates
    assert str(model.status) == status
    assert (shape, np.exp(-level / shape)) == pytest.approx((1.984, 6.195), abs=5e-4)


def test_time_before_entry_is_not_at_risk():
    records = FollowUp(np.array([2.0, 3, 4]), np.array([1, 1, 0], bool), entry=np.arange(3.0))
    sample = Sample([records])
    # At a constant hazard of 1, the log-likelihood is minus the time at risk.
    assert sample.objective(sample.knots(1))(np.array([0.0, 1]))[0] == pytest.approx(-6)
    # Two are at risk of each death. Greenwood's sums are 1/2 and 1.
    survival, *errors = fit_survival(records, 1).survival(np.array([3.0, 1, 2]))
    assert survival == pytest.approx([1 / 4, 1, 1 / 2])
    expected = [[1 / 16, 0, 1 / 16], [0, 0, 0], [1 / 16, 0, 1 / 8]]
    assert delta_covariance(*errors) == pytest.approx(np.array(expected))


def test_entry_at_zero_is_the_ordinary_fit():
    records = simulated(500)
    plain, entered = (
        fit_survival(FollowUp(records.exit, records.died, entry=entry), 3).fit
        for entry in [None, np.zeros(500)]
    )
    assert entered.estimates == pytest.approx(plain.estimates, abs=1e-12)


def test_with_nobody_at_risk_there_is_no_curve():
    model = fit_survival(FollowUp(np.ones(1), np.ones(1, bool), entry=np.ones(1)), 3)
    assert str(model.status) == "failed: nobody at risk"
    assert np.isnan(model.survival(np.ones(2), {"age": 50}).survival).all()


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.integers(0, 9000), st.booleans(), st.integers(-9000, 3000)), min_size=1),
    st.integers(1, 20),
    st.integers(1, 6),
)
def test_any_data_give_a_curve_that_never_rises(rows, copies, df):
    days, died, entry = np.array([(30, 0, 0), *rows * copies]).T
    model = fit_survival(FollowUp(days / 365.25, died > 0, entry=entry.clip(0) / 365.25), df)
    survival = model.survival(np.append(0, FINE_GRID)).survival
    assert survival[0] == 1
    assert survival[-1] >= 0
    assert (np.diff(survival) <= 1e-12).all()


@settings(max_examples=30)
@given(st.lists(st.floats(-2, 2), min_size=5, max_size=5))
def test_the_least_slope_is_that_of_a_fine_grid(coefficients):
    knots, x = np.array([-2, -0.5, 0, 1, 3]), np.linspace(-4, 5, 9001)
    slopes = np.diff(spline_basis(x, knots) @ coefficients) / np.diff(x)
    assert least_slope(np.array(coefficients), knots) == pytest.approx(slopes.min(), abs=1e-4)


def test_the_curves_side_by_side_allow_for_delayed_entry():
    records = simulated(4000)
    model = fit_survival(records, 3)
    exits, entries = (np.rint(x * 365.25).astype(int) for x in (records.exit, records.entry))
    kept = entries < exits
    log_risk = sum(model.fit[name] * values for name, values in records.covariates.items())
    parts = [
        Followed(0 * rows, exits[rows], records.died[rows], log_risk[rows], entries[rows])
        for rows in np.array_split(np.flatnonzero(kept), 3)
    ]
    years, everyone = np.array([1.0, 4, 8]), np.ones((1, 1), bool)
    found = compare(model, parts, everyone, years)

    ends = np.array([[365], [1461], [2922]])
    assert found.n_at_risk[0].tolist() == ((entries < ends) & (exits >= ends)).sum(axis=1).tolist()
    in_days = FollowUp(exits.astype(float), records.died, entry=entries.astype(float))
    survival, *errors = fit_survival(in_days, 1).kaplan_meier.survival(ends[:, 0])
    assert found.observed[0] == pytest.approx(survival)
    assert found.observed_se[0] == pytest.approx(np.sqrt(delta_variance(*errors)))
    # The data are Weibull with proportional hazards, so the model is true.
    assert (np.abs(found.fitted - found.observed) < 2 * found.observed_se).all()
