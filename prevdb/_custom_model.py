"""A user's own model. It stands alone so that naming it imports nothing heavy."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from numpy.typing import ArrayLike


@dataclass(frozen=True, eq=False)
class CustomModel:
    """Your own curve for `Project.complete_prevalence`, with its parameters and their covariance.

    For incidence, `function(estimates, age, birth_year)` returns the yearly rate. For survival,
    `function(estimates, years, age, year)` returns relative survival so many years after a
    diagnosis at that age and in that year. All arguments are numpy arrays, and times have decimals.
    """

    function: Callable[..., ArrayLike]
    estimates: ArrayLike
    covariance: ArrayLike
