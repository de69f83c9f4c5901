from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prevdb._stats.covariance import covariance_root
from prevdb._stats.projection.pisani import (
    Incidence,
    Survival,
    grouped_incidence,
    prevalence,
)

# Two ages, in one observed year and one projected.
CASES = np.array([[100.0, 200], [120, 240]])
CHANCE = np.array([[0.9, 0.8], [0.7, 0.5]])
SINGLE_AGES, ALL_AGES = np.eye(4), np.ones((1, 4))


def by_hand(groups, duration, share=(1, 1), noise=0, trend_error=0, survival_error=0):
    incidence = Incidence(CASES, noise * CASES, trend_error * CASES[1:, :, None])
    survival = Survival(CHANCE, np.full((2, 2, 1), survival_error))
    value, variance = prevalence(incidence, survival, np.array(share), groups, duration)
    return value[0], variance[0]


def test_survivors_are_split_between_the_two_ages_they_may_have_reached():
    # This year's survivors are 108 and 192, and last year's 70 and 100.
    assert by_hand(SINGLE_AGES, 1)[0] == pytest.approx([54, 54 + 96, 96, 0])
    assert by_hand(SINGLE_AGES, 2)[0] == pytest.approx([54, 150 + 35, 96 + 35 + 50, 50])


def test_only_the_counted_share_are_persons():
    assert by_hand(ALL_AGES, 2, share=(1, 0.5))[0] == pytest.approx([108 + 96 + 70 + 50])


def test_each_source_of_variance_by_hand():
    who_survives = 108 * 0.1 + 192 * 0.2 + 70 * 0.3 + 100 * 0.5
    assert by_hand(ALL_AGES, 2)[1] == pytest.approx([who_survives])
    # The survivors of a Poisson count are a Poisson count.
    assert by_hand(ALL_AGES, 2, noise=1)[1] == pytest.approx([470])
    # A trend 10% off moves this year's 300 survivors; a survival 0.01 off moves 1% of all 660 cases;
    # and both together, 1% of 10% of this year's 360.
    variance = by_hand(ALL_AGES, 2, trend_error=0.1, survival_error=0.01)[1]
    assert variance == pytest.approx([who_survives + 30**2 + 6.6**2 + 0.36**2])


def test_incidence_adds_a_counts_own_variance_to_that_of_the_fit():
    value, variance = grouped_incidence(
        Incidence(CASES, 2 * CASES, 0.1 * CASES[1:, :, None]), ALL_AGES
    )
    assert (value.item(), variance.item()) == pytest.approx((360, 36**2 + 720))


def test_a_duration_longer_than_the_data_is_refused():
    with pytest.raises(ValueError, match="too short for 3 years"):
        by_hand(np.ones((1, 5)), 3)


@given(st.integers(0, 999), st.integers(1, 4), st.integers(1, 3))
def test_the_variance_is_equation_8_with_every_covariance(seed, duration, n_future):
    rng, n_past, n_ages = np.random.default_rng(seed), 3, 3
    cases, noise = rng.uniform(0, 50, (2, n_past + n_future, n_ages))
    chance, share = rng.random((4, n_ages)), rng.random(n_ages)
    by_trend, by_curve = rng.normal(size=(n_future, n_ages, 2)), rng.normal(size=(4, n_ages, 3))
    trend_v, curve_v = np.cov(rng.normal(size=(2, 9))), np.cov(rng.normal(0, 0.05, (3, 9)))
    members = rng.integers(0, 2, n_ages + duration).astype(float)
    values, variances = prevalence(
        Incidence(cases, noise, by_trend @ covariance_root(trend_v)),
        Survival(chance, by_curve @ covariance_root(curve_v)),
        share,
        members[None],
        duration,
    )

    by_trend = np.concatenate([np.zeros((n_past, n_ages, 2)), by_trend])
    lag, age = np.array(list(product(range(duration), range(n_ages)))).T
    weight = share[age] * (members[age + lag] + members[age + lag + 1]) / 2
    for ahead in range(n_future):
        year = n_past + ahead - lag
        i, s = cases[year, age], chance[lag, age]
        c_i = by_trend[year, age] @ trend_v @ by_trend[year, age].T + np.diag(noise[year, age])
        c_s = by_curve[lag, age] @ curve_v @ by_curve[lag, age].T
        covariance = c_i * np.outer(s, s) + c_s * np.outer(i, i) + c_i * c_s
        variance = weight @ covariance @ weight + i @ (weight * s * (1 - weight * s))
        assert (values[ahead, 0], variances[ahead, 0]) == pytest.approx(
            (weight @ (i * s), variance)
        )
