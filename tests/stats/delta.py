"""The delta method, to set a fit's errors beside other packages'."""

import numpy as np


def delta_covariance(derivatives, covariance):
    """Return D V D′, the covariance of several quantities, given a row of derivatives for each."""
    return derivatives @ covariance @ derivatives.T


def delta_variance(derivatives, covariance):
    """Return the diagonal of delta_covariance, along the last axis of `derivatives`."""
    return np.maximum(((derivatives @ covariance) * derivatives).sum(axis=-1), 0)
