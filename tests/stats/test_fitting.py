import numpy as np
import pytest
from numpy.testing import assert_allclose

from prevdb._stats.fitting import FitError, maximise
from tests.stats.delta import delta_covariance, delta_variance


def poisson(design, counts):
    def objective(beta):
        eta = design @ beta
        mean = np.exp(eta)
        return counts @ eta - mean.sum(), design.T @ (counts - mean), -(design.T * mean) @ design

    return objective


@pytest.mark.parametrize("start", [-30.0, 0.0, 30.0])
def test_two_poisson_counts(start):
    # Counts 4 and 10: a = ln 4 and b = ln 2.5, with var a = 1/4, var b = 1/4 + 1/10, cov = -1/4.
    objective = poisson(np.array([[1.0, 0], [1, 1]]), np.array([4.0, 10]))
    fit = maximise(objective, np.array([start, 0]), ("a", "b"), 14, longest_step=3)
    assert_allclose(fit.estimates, np.log([4, 2.5]), atol=1e-6)
    assert_allclose(fit.covariance, [[0.25, -0.25], [-0.25, 0.35]], rtol=1e-6)
    assert fit.with_constants(c=7).aic == pytest.approx(4 - 2 * (np.log(4**4 * 10**10) - 14))


def test_it_climbs_out_of_a_convex_region():
    def cauchy(x):
        d = x[0] - 3
        return (
            -np.log1p(d * d),
            np.array([-2 * d / (1 + d * d)]),
            np.array([[2 * (d * d - 1) / (1 + d * d) ** 2]]),
        )

    assert maximise(cauchy, np.array([20.0]), ("x",), 1)["x"] == pytest.approx(3)


def test_parameters_that_the_data_cannot_tell_apart_are_refused():
    with pytest.raises(FitError, match="singular"):
        maximise(poisson(np.ones((2, 2)), np.array([4.0, 10])), np.zeros(2), ("a", "b"), 14)


def test_a_likelihood_without_a_maximum_is_refused():
    def rising(x):
        return x[0], np.ones(1), np.zeros((1, 1))

    with pytest.raises(FitError, match="no convergence"):
        maximise(rising, np.zeros(1), ("x",), 1, longest_step=1)


def test_the_delta_method_for_a_sum_and_a_difference():
    derivatives, covariance = np.array([[1.0, 1], [1, -1]]), np.array([[4.0, 1], [1, 9]])
    assert_allclose(delta_covariance(derivatives, covariance), [[15, -5], [-5, 11]])
    assert_allclose(delta_variance(derivatives, covariance), [15, 11])
