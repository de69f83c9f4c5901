"""The people alive on a date who were diagnosed in the registry's years."""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats, Integers, known_or_zero
from prevdb._stats.estimate.ages import AgeClasses
from prevdb._stats.estimate.figures import Figures, Part

# The name of the delay factors' error, which the sexes share.
DELAY = "delay"


class Tally(NamedTuple):
    """By area, age and year of diagnosis: Σw, ΣwA and ΣwA², with A the delay factor.

    `scale` takes the covered regions to the whole area.
    """

    registered: Floats
    adjusted: Floats
    squares: Floats
    scale: Floats

    @property
    def total(self) -> Floats:
        return self.adjusted * self.scale

    @property
    def variance(self) -> Floats:
        return self.squares * self.scale**2

    def parts(self) -> dict[Part, Floats]:
        return {
            Part.REGISTERED: self.registered,
            Part.LATE: self.adjusted - self.registered,
            Part.UNCOVERED: self.total - self.adjusted,
        }

    def in_classes(self, classes: AgeClasses) -> "Tally":
        """From single ages. The scale is the same throughout a class."""
        registered, adjusted, squares = (classes.sums(each) for each in self[:3])
        return Tally(registered, adjusted, squares, self.scale[:, [*classes.cuts, -1]])

    def latest(self, n_years: int) -> "Tally":
        """Of survivors, whose years run backwards."""
        return Tally(*(each[..., :n_years] for each in self))


def within(values: Floats, ends: Integers, join: np.ufunc = np.add) -> Floats:
    """Sum the first so many along the last axis, for each of `ends`, which becomes the first axis."""
    if join is np.add and not np.isnan(values.sum()):
        inside = np.arange(values.shape[-1]) < ends[:, None]
        return (inside @ values.reshape(-1, values.shape[-1]).T).reshape(-1, *values.shape[:-1])
    sums = join.accumulate(values, axis=-1)[..., np.maximum(ends, 1) - 1]
    return np.moveaxis(np.where(ends > 0, sums, 0), -1, 0)


def moves_within(values: Floats, ends: Integers, moves: Floats) -> Floats:
    """Return `within` of the values times their relative `moves`, by year and component."""
    inside = np.arange(values.shape[-1])[:, None] < ends[:, None, None]
    return known_or_zero(values) @ (inside * moves)[:, None]


def counted_survivors(tally: Tally, ends: Integers, delay: Floats, factors: Floats) -> Figures:
    """Return the first three parts for windows that hold the latest `ends` years.

    By year, `factors` are the mean delay factors, and `delay` their relative errors.
    """
    return Figures.of(
        {part: within(values, ends) for part, values in tally.parts().items()},
        within(tally.variance, ends),
        {DELAY: moves_within(tally.total, ends, delay)},
        within(tally.scale * factors, ends, np.fmax),
    )


def counted_cases(tally: Tally, delay: Floats, factors: Floats) -> Figures:
    """Return the first three parts of each year's cases."""

    def by_year(values: Floats) -> Floats:
        return np.moveaxis(values, -1, 0)

    return Figures.of(
        {part: by_year(values) for part, values in tally.parts().items()},
        by_year(tally.variance),
        {DELAY: by_year(known_or_zero(tally.total))[..., None] * delay[:, None, None]},
        by_year(tally.scale * factors),
    )
