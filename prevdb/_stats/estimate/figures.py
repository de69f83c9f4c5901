"""Figures that keep their parts and their errors apart, so that any sum of them has right limits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import Any

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.intervals import gamma_quantile, log_wald_limits


class Part(IntEnum):
    REGISTERED = 0
    LATE = 1
    UNCOVERED = 2
    BEFORE_REGISTRY = 3
    FUTURE = 4


@dataclass(frozen=True)
class Figures:
    """Arrays run over windows (or years), areas and ages. `parts` and `errors` add a last axis.

    `variance` is the error that a cell has alone. Each of `errors` is a source that cells share:
    how far each moves with that source's independent standard normal components. `weight` is how
    many people one more registered case would add.
    """

    parts: Floats
    variance: Floats
    weight: Floats
    errors: Mapping[str, Floats] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        parts: Mapping[Part, Floats],
        variance: Floats,
        errors: Mapping[str, Floats] | None = None,
        weight: Floats | float = 0.0,
    ) -> "Figures":
        stacked = np.zeros((*variance.shape, len(Part)))
        for part, values in parts.items():
            stacked[..., part] = values
        return cls(stacked, variance, np.broadcast_to(weight, variance.shape), errors or {})

    @classmethod
    def missing(cls, part: Part, where: Flags) -> "Figures":
        """Return NaN in one part of some cells, and 0 elsewhere."""
        values = np.where(where, np.nan, 0)
        return cls.of({part: values}, values)

    @property
    def value(self) -> Floats:
        total: Floats = self.parts.sum(axis=-1)
        return total

    @property
    def se(self) -> Floats:
        shared = sum(np.einsum("...k,...k", each, each) for each in self.errors.values())
        se: Floats = np.sqrt(np.maximum(self.variance, 0) + shared + 0 * self.value)
        return se

    def __add__(self, other: "Figures") -> "Figures":
        errors = dict(self.errors)
        for source, moves in other.errors.items():
            errors[source] = errors[source] + moves if source in errors else moves
        weight = np.fmax(self.weight, other.weight)
        return Figures(self.parts + other.parts, self.variance + other.variance, weight, errors)

    def of_sex(self, sex: str, shared: Sequence[str]) -> "Figures":
        """Mark the sources of error, but for the `shared`, as those of one sex."""
        errors = {
            source if source in shared else f"{source} {sex}": moves
            for source, moves in self.errors.items()
        }
        return replace(self, errors=errors)

    def grouped(self, first_classes: Sequence[int]) -> "Figures":
        """Add up runs of age classes."""
        return self._each(lambda join, values: join.reduceat(values, first_classes, axis=2))

    def with_total(self, axis: int) -> "Figures":
        """Append the sum along an axis."""
        return self._each(
            lambda join, values: np.concatenate(
                [values, join.reduce(values, axis=axis, keepdims=True)], axis=axis
            )
        )

    def in_areas(self, areas: Flags) -> "Figures":
        """Return the sum over some areas and all ages, keeping the axes."""
        return self._each(lambda join, values: join.reduce(values[:, areas], (1, 2), keepdims=True))

    def never_fewer(self, filled: Integers) -> "Figures":
        """Raise a cell to that of the shorter window before it, in the part that `filled` names.

        `filled` is by window and area. Where it is REGISTERED, the figure is left as it is.
        """
        parts = self.parts.copy()
        parts[..., Part.UNCOVERED] = np.maximum(parts[..., Part.UNCOVERED], 0)
        for window in range(1, len(parts)):
            gaps = np.fmax(parts[window - 1].sum(axis=-1) - parts[window].sum(axis=-1), 0)
            areas = np.flatnonzero(filled[window] != Part.REGISTERED)
            parts[window, areas, :, filled[window, areas]] += gaps[areas]
        return replace(self, parts=parts)

    def limits(self, confidence: float, is_count: Flags) -> tuple[Floats, Floats]:
        """Return Wald limits on the log scale, or gamma limits for a count or less than one case.

        Those of a plain count are the exact Poisson limits.
        """
        value, se = np.maximum(self.value, 0), self.se
        tail = (1 - confidence) / 2
        lower, upper = log_wald_limits(value, se, confidence)
        at = (is_count | (value < se * (1 - 1e-9)) | (value == 0)) & np.isfinite(se)
        y, v, m = value[at], np.maximum(se[at] ** 2, 1e-300), np.fmax(self.weight[at], 1)
        lower[at] = gamma_quantile(tail, y * y / v) * v / np.where(y > 0, y, 1)
        upper[at] = gamma_quantile(1 - tail, (y + m) ** 2 / (v + m * m)) * (v + m * m) / (y + m)
        return lower, np.maximum(upper, value)

    def _each(self, change: Callable[[Any, Floats], Floats]) -> "Figures":
        return Figures(
            change(np.add, self.parts),
            change(np.add, self.variance),
            change(np.fmax, self.weight),
            {source: change(np.add, moves) for source, moves in self.errors.items()},
        )
