"""Working paper 14's equations 7, 8 and 12, worked by hand."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prevdb._stats.completeness.sums import bootstrap_se, sum_cells

MEMBERS = np.array([[True, False], [False, True], [True, True]])
COUNTS, RATIOS = np.array([100.0, 200.0]), np.array([0.8, 0.5])
# var R = 0.0004 and 0.0025, with a covariance of 0.0006.
LOADINGS = -np.array([[0.02, 0], [0.03, 0.04]]) / RATIOS[:, None] ** 2


def test_equations_8_and_12():
    sums = sum_cells(MEMBERS, COUNTS, 1 / RATIOS, LOADINGS, 0.95)
    # N/R² = 156.25 and 800; (N/R²)² var R = 9.765625 and 1600; 2 · 156.25 · 800 · 0.0006 = 150.
    assert sums.persons == pytest.approx([125, 400, 525])
    assert sums.se_naive**2 == pytest.approx([166.015625, 2400, 2566.015625])
    assert sums.se**2 == pytest.approx([166.015625, 2400, 2716.015625])
    assert (sums.lower[1], sums.upper[1]) == pytest.approx((314.64, 508.52), abs=0.01)


def test_a_count_of_zero_takes_poisson_limits_over_the_index():
    sums = sum_cells(MEMBERS, 0 * COUNTS, 1 / RATIOS, LOADINGS, 0.95)
    assert list(sums.lower) == [0, 0, 0]
    assert sums.upper == pytest.approx(3.688879 / np.array([0.8, 0.5, 0.5]))


def test_so_does_a_fraction_of_one_lost_person():
    sums = sum_cells(MEMBERS, np.array([0.5, 0]), 1 / RATIOS, LOADINGS, 0.95)
    # Half the tabled chi-square quantiles on 1 and 3 degrees of freedom.
    assert sums.lower[[0, 2]] == pytest.approx(0.000982069 / 2 / 0.8)
    assert sums.upper[[0, 2]] == pytest.approx(9.348404 / 2 / np.array([0.8, 0.5]))


def test_a_missing_index_spoils_only_the_sums_that_hold_it():
    sums = sum_cells(MEMBERS, np.array([100.0, 0]), np.array([1.25, np.nan]), LOADINGS, 0.95)
    assert list(sums.observed) == [100, 0, 100]
    for values in sums[1:]:
        assert list(np.isnan(values)) == [False, True, True]


@given(st.integers(0, 1000))
def test_the_bootstrap_is_equation_7_with_the_covariances_of_equation_11(seed):
    random = np.random.default_rng(seed)
    noise = random.normal(size=(4, 4)) @ random.normal(size=(4, 30))
    counts, ratios = COUNTS[:, None] + 10 * noise[:2], RATIOS[:, None] + 0.02 * noise[2:]
    cov, n, r = np.cov(np.vstack([counts, ratios])), COUNTS, RATIOS
    variance = sum(
        cov[x, y] / (r[x] * r[y])
        - 2 * n[y] / (r[x] * r[y] ** 2) * cov[x, 2 + y]
        + n[x] * n[y] / (r[x] * r[y]) ** 2 * cov[2 + x, 2 + y]
        for x in range(2)
        for y in range(2)
    )
    changes = -(ratios - r[:, None]) / r[:, None] ** 2
    assert bootstrap_se(MEMBERS, n, 1 / r, counts, changes)[2] ** 2 == pytest.approx(variance)
