"""Checks a user's own model, and makes of it a curve without derivatives."""

import inspect
from collections.abc import Callable, Sequence

import numpy as np

from prevdb._custom_model import CustomModel
from prevdb._errors import InputError
from prevdb._stats.arrays import Floats
from prevdb._stats.completeness.index import Curve
from prevdb._stats.covariance import first_asymmetry, first_indefinite
from prevdb._stats.fitting import Fit

_ARGUMENTS = {"incidence": ("age", "birth_year"), "survival": ("years", "age", "year")}
# Curves read from a table jump between age groups, so the integrals are split there.
_KINKS = tuple(float(age) for age in range(5, 120, 5))


def custom_curve(role: str, model: CustomModel) -> Curve:
    """`role` is incidence or survival."""
    if not isinstance(model, CustomModel):
        raise InputError(f"Give {role} as prevdb.CustomModel(function, estimates, covariance).")
    names, given = _ARGUMENTS[role], _fit(role, model)
    _check_signature(role, model.function, names)

    def log(fit: Fit, *arguments: Floats) -> tuple[Floats, None]:
        # Copies, since the function may change its arguments in place.
        copies = (each.copy() for each in (fit.estimates, *arguments))
        values = np.asarray(model.function(*copies), float)
        if values.shape not in ((), arguments[0].shape):
            raise InputError(
                f"The {role} function returned the shape {values.shape} for arguments of shape "
                f"{arguments[0].shape}. Return one value for each element."
            )
        values = np.broadcast_to(values, arguments[0].shape)
        is_bad = ~(np.isfinite(values) & (values >= 0))
        # Beside the estimates, such a value only leaves a derivative unknown.
        if is_bad.any() and np.array_equal(fit.estimates, given.estimates):
            at = np.argmax(is_bad)
            point = ", ".join(f"{n} = {a[at]:g}" for n, a in zip(names, arguments, strict=True))
            raise InputError(
                f"The {role} function returned {values[at]:g} at {point}. Return finite values "
                "of 0 or more, not their logarithms, at every age from birth."
            )
        return np.log(values), None

    return Curve(given, log, _KINKS)


def _check_signature(role: str, function: Callable[..., object], names: Sequence[str]) -> None:
    try:
        inspect.signature(function).bind("estimates", *names)
    except ValueError:
        return  # Compiled functions may not show their signature.
    except TypeError:
        raise InputError(
            f"The {role} function must take the arguments (estimates, {', '.join(names)})."
        ) from None


def _fit(role: str, model: CustomModel) -> Fit:
    def error(fault: str) -> InputError:
        return InputError(f"The {role} model cannot be used: {fault}.")

    try:
        estimates, covariance = np.array(model.estimates, float), np.array(model.covariance, float)
    except (TypeError, ValueError):
        raise error("give estimates as a list of numbers, and covariance as a matrix") from None
    n = estimates.size
    if estimates.ndim != 1:
        raise error("give estimates as a flat list of numbers")
    if covariance.shape != (n, n) and (n or covariance.size):
        raise error(f"covariance has the shape {covariance.shape}; give a {n} by {n} matrix")
    covariance = covariance.reshape(n, n)
    if not (np.isfinite(estimates).all() and np.isfinite(covariance).all()):
        raise error("an estimate or covariance is missing or infinite; give finite numbers")
    if pair := first_asymmetry(covariance):
        raise error(f"covariance is not symmetric at {list(pair)}; give both triangles")
    covariance = (covariance + covariance.T) / 2
    if (at := first_indefinite(covariance)) is not None:
        raise error(
            f"covariance is not positive semi-definite, since the variance at {[at, at]} is "
            "negative or too small for its covariances; correct them, and give all their digits"
        )
    return Fit(tuple(map(str, range(n))), estimates, covariance)
