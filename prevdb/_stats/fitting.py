"""Maximum likelihood by Newton's method, shared by every model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from prevdb._messages import Text
from prevdb._stats.arrays import Floats
from prevdb._stats.status import Status

# Returns the log-likelihood, its gradient and its Hessian; -inf where the parameters are impossible.
Objective = Callable[[Floats], tuple[float, Floats, Floats]]

_MOST_STEPS = 100
_MOST_HALVINGS = 30
# The Newton decrement is the squared distance from the maximum, in standard errors.
_CONVERGED = 1e-13
# Below this a step gains less than a large log-likelihood's rounding error, so it is not tested.
_CLOSE = 1e-5
# Of the information matrix scaled to a unit diagonal.
_SMALLEST_EIGENVALUE = 1e-11


class FitError(Exception):
    """The data do not support the model. `reason` is short, and fit for users."""

    def __init__(self, reason: Text) -> None:
        super().__init__(reason)
        self.reason = reason


@dataclass(frozen=True)
class Fit:
    """Named parameters and their covariance. A constant, such as a reference age, has variance 0."""

    names: tuple[str, ...]
    estimates: Floats
    covariance: Floats
    log_likelihood: float | None = None
    n: int | None = None

    def __getitem__(self, name: str) -> float:
        return float(self.estimates[self.names.index(name)])

    @property
    def se(self) -> Floats:
        return np.sqrt(np.maximum(np.diag(self.covariance), 0))

    @property
    def aic(self) -> float:
        assert self.log_likelihood is not None
        return 2 * int(np.count_nonzero(self.se)) - 2 * self.log_likelihood

    def lent(self) -> "Fit":
        """Return it for people whose data it was not fitted to."""
        return Fit(self.names, self.estimates, self.covariance)

    def with_constants(self, **constants: float) -> "Fit":
        return Fit(
            (*self.names, *constants),
            np.append(self.estimates, list(constants.values())),
            np.pad(self.covariance, (0, len(constants))),
            self.log_likelihood,
            self.n,
        )


class NameFault(NamedTuple):
    """Why some names are not those of a model, and the one to blame, if one is."""

    reason: str
    name: str | None = None


class Attempt(NamedTuple):
    """The model that the data could bear."""

    fit: Fit | None
    form: str | None
    status: Status

    @classmethod
    def failed(cls, reason: Text) -> "Attempt":
        return cls(None, None, Status.failed(reason))


def poisson_likelihood(design: Floats, counts: Floats, exposure: Floats) -> Objective:
    """Return that of counts ~ Poisson(exposure · exp(design @ parameters)), less its constant."""

    def objective(estimates: Floats) -> tuple[float, Floats, Floats]:
        log_rates = design @ estimates
        expected = exposure * np.exp(log_rates)
        value = float(counts @ log_rates - expected.sum())
        return value, (counts - expected) @ design, -design.T @ (design * expected[:, None])

    return objective


def maximise(
    objective: Objective,
    start: Floats,
    names: tuple[str, ...],
    n: int,
    *,
    longest_step: float = np.inf,
    tolerance: float = _CONVERGED,
) -> Fit:
    """Climb from `start`, and return the maximum with the inverse of the observed information.

    Where the surface is not concave, the step uses the absolute curvature. No parameter moves by
    more than `longest_step` at a time. It stops within √tolerance standard errors of the maximum,
    and raises FitError if there is none or the information is singular.
    """
    estimates = np.asarray(start, np.float64)
    value, gradient, hessian = _evaluate(objective, estimates)
    if value == -np.inf:
        raise FitError("no valid starting point")
    for _ in range(_MOST_STEPS):
        inverse, smallest = _absolute_inverse(-hessian)
        step = inverse @ gradient
        decrement = float(gradient @ step)
        if decrement < tolerance:
            if smallest < _SMALLEST_EIGENVALUE:
                raise FitError("singular covariance")
            return Fit(names, estimates, inverse, value, n)
        step *= min(1.0, longest_step / np.abs(step).max())
        for _ in range(_MOST_HALVINGS):
            trial = _evaluate(objective, estimates + step)
            if trial[0] >= value or (decrement < _CLOSE and trial[0] >= value - _CLOSE):
                break
            step /= 2
        else:
            break
        estimates = estimates + step
        value, gradient, hessian = trial
    raise FitError("no convergence")


def _evaluate(objective: Objective, estimates: Floats) -> tuple[float, Floats, Floats]:
    with np.errstate(all="ignore"):
        value, gradient, hessian = objective(estimates)
    is_finite = np.isfinite(value) and np.isfinite(gradient).all() and np.isfinite(hessian).all()
    return (float(value) if is_finite else -np.inf), gradient, hessian


def _absolute_inverse(information: Floats) -> tuple[Floats, float]:
    """Return the inverse with the eigenvalues made positive, and the smallest as it was."""
    scale = np.sqrt(np.maximum(np.abs(np.diag(information)), 1e-100))
    outer = scale[:, None] * scale
    values, vectors = np.linalg.eigh(information / outer)
    inverse = (vectors / np.maximum(np.abs(values), _SMALLEST_EIGENVALUE)) @ vectors.T / outer
    return (inverse + inverse.T) / 2, float(values[0])
