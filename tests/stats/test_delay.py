"""The delay models against the chain ladder, statsmodels and simulations."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._stats.delay import Steps, fit_delay, shared_covariance
from prevdb._stats.fitting import FitError
from tests.stats.delta import delta_variance

LABELS = ["sex=female", "sex=male", "region=a", "region=b", "region=c"]
NO_CATEGORY = np.zeros((1, 0), int)


def steps_of(rows):
    """Rows are (delay, before, after, *categories)."""
    table = np.array(rows, float)
    return Steps(table[:, 0].astype(int), table[:, 3:].astype(int), table[:, 1], table[:, 2])


def factor(model, waited, *categories):
    value, derivatives = model.factors(np.array([waited]), np.array([categories], int))
    return value[0], np.sqrt(delta_variance(derivatives, model.fit.covariance))[0]


def drawn(rng, cells, rates, n_years=6, size=400, removed=0.0):
    """Each count gains a Poisson number and loses a binomial one. `cells` maps to multipliers."""
    rows = []
    for categories, multiplier in cells.items():
        for year in range(n_years):
            count, mean = rng.poisson(size), size
            for delay, rate in enumerate(rates[: year + 1], 1):
                new = rng.poisson(mean * np.expm1(rate * multiplier))
                after = count + new - rng.binomial(count, removed)
                rows.append((delay, count, after, *categories))
                count, mean = after, mean * (np.exp(rate * multiplier) - removed)
    return steps_of(rows)


def test_a_triangle_worked_by_hand():
    model = fit_delay(steps_of([(2, 100, 120), (2, 200, 230), (3, 120, 126)]), [], 0)
    # Each log ratio has Greenwood's variance, 1 / before - 1 / after.
    last, first = 1 / 120 - 1 / 126, 1 / 300 - 1 / 350
    whole = 350 / 300 * 1.05
    assert model.form == "cloglog"
    assert factor(model, 1) == pytest.approx((whole, whole * np.sqrt(first + last)))
    assert factor(model, 2) == pytest.approx((1.05, 1.05 * np.sqrt(last)))
    assert factor(model, 3) == factor(model, 30) == (1, 0)
    assert np.isnan(factor(model, 0)).all()


def test_a_delay_without_new_cases_adds_nothing():
    model = fit_delay(steps_of([(1, 100, 110), (2, 110, 110), (3, 110, 121)]), [], 0)
    assert model.fit.names == ("delay_1", "delay_3")
    assert [factor(model, d)[0] for d in range(4)] == pytest.approx([1.21, 1.1, 1.1, 1])


def test_counts_that_never_change_give_1():
    assert factor(fit_delay(steps_of([(1, 9, 9, 0), (1, 4, 4, 1)]), LABELS, 0), 0, 1) == (1, 0)


@pytest.mark.parametrize("rows", [[(1, 0, 50), (2, 50, 55)], [(1, 40, 50), (3, 50, 55)]])
def test_no_factor_crosses_a_delay_that_was_not_observed(rows):
    model = fit_delay(steps_of(rows), [], 0)
    assert np.isnan(factor(model, rows[1][0] - 2)[0])
    assert factor(model, rows[1][0] - 1)[0] == pytest.approx(1.1)


def test_nothing_to_follow_is_an_error():
    with pytest.raises(FitError, match="no count is followed"):
        fit_delay(steps_of([(1, 0, 5)]), [], 0)


@settings(max_examples=60)
@given(st.lists(st.tuples(st.integers(1, 10**7), st.integers(1, 10**7)), min_size=3, max_size=9))
def test_rising_or_falling_the_plain_model_is_the_chain_ladder(pairs):
    rows = [(1 + i % 3, before, after) for i, (before, after) in enumerate(pairs)]
    ratios = [
        sum(after for _, after in pairs[k::3]) / sum(before for before, _ in pairs[k::3])
        for k in range(3)
    ]
    model = fit_delay(steps_of(rows), [], 0)
    assert (model.form == "log_ratio") == any(after < before for before, after in pairs)
    assert [factor(model, d)[0] for d in range(3)] == pytest.approx(
        [np.prod(ratios[d:]) for d in range(3)], rel=1e-9
    )


def test_covariates_match_statsmodels_glm():
    from statsmodels.genmod import families
    from statsmodels.genmod.generalized_linear_model import GLM

    cells = {(s, r): (1 + s / 2) * (1, 0.5, 2)[r - 2] for s in (0, 1) for r in (2, 3, 4)}
    steps = drawn(np.random.default_rng(1), cells, [0.2, 0.05, 0.02])
    model = fit_delay(steps, LABELS, 0)
    columns = {f"delay_{k}": steps.delay == k for k in (1, 2, 3)}
    columns |= {name: (steps.categories == i).any(axis=1) for i, name in enumerate(LABELS)}
    glm = GLM(
        np.column_stack([steps.after - steps.before, steps.before]),
        pl.DataFrame(columns).select(model.fit.names).cast(pl.Float64).to_numpy(),
        families.Binomial(families.links.CLogLog()),
    ).fit(tol=1e-13)
    assert len(model.fit.names) == 6
    assert model.fit.estimates == pytest.approx(glm.params, abs=1e-7)
    assert model.fit.covariance == pytest.approx(glm.cov_params(), abs=1e-9)


def test_a_sparse_category_counts_as_the_largest():
    model = fit_delay(steps_of([(1, 900, 990, 2), (1, 500, 600, 3), (1, 10, 12, 4)]), LABELS, 0)
    assert list(model.merged) == [4]
    assert factor(model, 0, 4)[0] == factor(model, 0, 2)[0] == pytest.approx(1002 / 910)
    assert factor(model, 0, 3)[0] == pytest.approx(1.2)


def test_a_large_category_that_is_never_late_gets_half_a_report():
    model = fit_delay(steps_of([(1, 900, 990, 2), (1, 500, 500, 3)]), LABELS, 0)
    assert factor(model, 0, 2)[0] == pytest.approx(1.1)
    assert factor(model, 0, 3)[0] == pytest.approx(500.5 / 500)


def test_confounded_covariates_fall_back_to_the_chain_ladder():
    model = fit_delay(steps_of([(1, 900, 990, 0, 2), (1, 100, 150, 1, 3)]), LABELS, 0)
    assert list(model.merged) == [1, 3]
    assert factor(model, 0, 1, 3)[0] == pytest.approx(1.14)


def test_one_category_may_fall_while_another_rises():
    rows = [(1, 1000, 1210, 0), (2, 1210, 1331, 0), (1, 100, 81, 1), (2, 810, 729, 1)]
    model = fit_delay(steps_of(rows), LABELS, 0)
    assert model.form == "log_ratio"
    assert factor(model, 0, 0)[0] == pytest.approx(1.331, rel=1e-6)
    assert factor(model, 0, 1)[0] == pytest.approx(0.729, rel=1e-6)


def test_with_falling_counts_the_se_matches_a_simulation():
    rng = np.random.default_rng(2)
    draws = (drawn(rng, {(): 1}, [0.05, 0.02, 0.005], 20, removed=0.02) for _ in range(1500))
    factors, ses = np.array([factor(fit_delay(steps, [], 0), 0) for steps in draws]).T
    assert factors.mean() == pytest.approx(
        np.prod(np.exp([0.05, 0.02, 0.005]) - 0.02), abs=3 * factors.std() / 1500**0.5
    )
    assert ses.mean() == pytest.approx(factors.std(), rel=0.05)


def test_the_covariance_with_a_pooled_model_matches_a_simulation():
    rng = np.random.default_rng(3)
    logs, claimed = [], []
    for _ in range(1000):
        own, other = (drawn(rng, {(): m}, [0.2, 0.05], 3, n) for m, n in ((2, 600), (1, 300)))
        part = fit_delay(own, [], 0)
        whole = fit_delay(Steps(*map(np.concatenate, zip(own, other, strict=True))), [], 0)
        (a, da), (b, db) = (model.factors(np.array([0]), NO_CATEGORY) for model in (part, whole))
        logs.append((a[0], b[0]))
        claimed.append((da @ shared_covariance(part, whole, own) @ db.T).item())
    # The covariance of 1,000 draws has a relative error of about 5%.
    assert np.mean(claimed) == pytest.approx(np.cov(np.transpose(logs))[0, 1], rel=0.12)
