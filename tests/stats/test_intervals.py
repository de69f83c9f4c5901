import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from prevdb._stats.intervals import gamma_quantile, poisson_limits


@pytest.mark.parametrize("p", [1e-9, 1e-5, 0.025, 0.5, 0.975, 1 - 1e-5])
def test_quantiles_match_scipy(p):
    shape = np.r_[np.geomspace(1e-6, 1e8, 20_000), 0.1, np.nextafter(1e7, 0), 1e7]
    assert_allclose(gamma_quantile(p, shape), stats.gamma.ppf(p, shape), rtol=1e-11, atol=1e-300)


@pytest.mark.parametrize("n_levels", [2, 50])
def test_each_row_takes_its_own_p(n_levels):
    # Shape 1 is the exponential distribution.
    p = np.tile(np.linspace(0.025, 0.975, n_levels), (3, 1))
    assert_allclose(gamma_quantile(p, 1), -np.log1p(-p), rtol=1e-11)


def test_edges():
    quantile = gamma_quantile([0.5, 0.5, np.nan, np.nan, 0.5], [0, np.nan, 3, 0, -1])
    assert_array_equal(quantile, [0, np.nan, np.nan, np.nan, np.nan])
    assert gamma_quantile(0.5, []).shape == (0,)


def test_limits_of_no_cases():
    assert_allclose(poisson_limits(0, 0.95), [0, -np.log(0.025)], rtol=1e-11)


@settings(max_examples=30)
@given(st.integers(1, 100_000), st.sampled_from([0.5, 0.95, 0.999]))
def test_limits_leave_the_stated_poisson_tails(count, confidence):
    lower, upper = poisson_limits(count, confidence)
    tails = [stats.poisson.sf(count - 1, lower), stats.poisson.cdf(count, upper)]
    assert_allclose(tails, (1 - confidence) / 2, rtol=1e-8)


@pytest.mark.parametrize(
    ("count", "confidence", "message"), [(-0.5, 0.95, "0 or more"), (3, 95, "between 0 and 1")]
)
def test_bad_arguments_are_refused(count, confidence, message):
    with pytest.raises(ValueError, match=message):
        poisson_limits(count, confidence)
