"""Person-years by age class and year, spread over single years of age.

Cases are compared with the model class by class, but a class's expected count adds up the curve
over its single ages. The rate at the class's middle would be biased: incidence is convex, and the
old are crowded at the young end of their class.
"""

from dataclasses import dataclass

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers

_LAST_AGE = 110
# Gompertz curves for the open class: the yearly fall in numbers at age 85, and its rise with age.
_FALLS_AT_85 = np.geomspace(0.25, 0.06, 30)
_AGEING = 0.1
# The share of the open class that lies below `oldest_age`.
_BULK = 0.9


@dataclass(frozen=True)
class Exposure:
    """The cells, one per year and age class, that have person-years, and their single ages.

    `is_used` has a row per year and a column per class. The other arrays have an entry per single
    age of each used cell, in that order; `starts` says where each cell begins.
    """

    cuts: Integers
    is_used: Flags
    starts: Integers
    age: Floats
    year: Floats
    person_years: Floats
    age_limits: tuple[float, float]

    @property
    def birth_year(self) -> Floats:
        return self.year - self.age

    def by_cell(self, values: Floats) -> Floats:
        """Add up single ages, along the last axis."""
        if len(self.starts) == len(self.age):
            return values
        return np.add.reduceat(values, self.starts, axis=-1)

    def spread(self, counts: Floats) -> Floats:
        """Share each cell's count among its single ages, in proportion to their person-years."""
        sizes = np.diff(self.starts, append=len(self.age))
        return self.person_years * np.repeat(counts / self.by_cell(self.person_years), sizes)


def exposure_of(years: Integers, cuts: Integers, person_years: Floats) -> Exposure:
    """`person_years` has a row per year and a column per class; NaN where unknown.

    `cuts` are the classes' first ages, and the last class is open.
    """
    is_used = person_years > 0
    ages = np.arange(cuts[0], max(_LAST_AGE, cuts[-1] + 1))
    classes = np.searchsorted(cuts, ages, side="right") - 1
    single = np.zeros((len(years), len(ages)))
    for i in np.flatnonzero(is_used.any(axis=1)):
        single[i] = _single_ages(np.nan_to_num(person_years[i]), cuts, ages + 0.5, classes)
    row, column = np.nonzero(is_used[:, classes])
    starts = np.flatnonzero(ages[column] == cuts[classes[column]])
    limits = _age_limits(ages, single.sum(axis=0), cuts[-1]) if len(row) else (0.0, 0.0)
    middles: Floats = np.add(years[row], 0.5)
    return Exposure(cuts, is_used, starts, ages[column] + 0.5, middles, single[row, column], limits)


def _single_ages(totals: Floats, cuts: Integers, ages: Floats, classes: Integers) -> Floats:
    """Return smooth numbers by single age that add up to each class's total."""
    is_open = classes == len(cuts) - 1
    shape = np.ones(len(ages))
    shape[is_open] = _open_class(totals, cuts, ages[is_open])
    # The open class's first age anchors the slope of the class before it.
    first_open = totals[-1] * shape[is_open][0] / shape[is_open].sum()
    middles = np.append((cuts[1:] + cuts[:-1]) / 2, cuts[-1] + 0.5)
    density = np.append(totals[:-1] / np.diff(cuts), first_open)
    known = density > 0
    shape[~is_open] = np.exp(np.interp(ages[~is_open], middles[known], np.log(density[known])))
    single: Floats = shape * (totals / np.bincount(classes, shape))[classes]
    return single


def _open_class(totals: Floats, cuts: Integers, ages: Floats) -> Floats:
    """Return the Gompertz curve that best gives the open class's size from that of the one before."""

    def survivors(fall: Floats | float, age: Floats) -> Floats:
        hazard = np.exp(_AGEING * (age - 85)) - np.exp(_AGEING * (cuts[-1] - 85))
        shares: Floats = np.exp(-np.multiply.outer(fall, hazard) / _AGEING)
        return shares

    fall = float(np.median(_FALLS_AT_85))
    if len(cuts) > 1 and totals[-2] > 0:
        before = survivors(_FALLS_AT_85, np.arange(cuts[-2], cuts[-1]) + 0.5)
        ratios = survivors(_FALLS_AT_85, ages).sum(axis=1) / before.sum(axis=1)
        fall = float(np.interp(totals[-1] / totals[-2], ratios, _FALLS_AT_85))
    return survivors(fall, ages)


def _age_limits(ages: Integers, person_years: Floats, open_from: int) -> tuple[float, float]:
    """Return the ages between which there are people enough to hold a polynomial down."""
    youngest, oldest = ages[person_years > 0][[0, -1]]
    if oldest >= open_from:
        cumulative = np.cumsum(person_years[ages >= open_from])
        oldest = open_from + np.searchsorted(cumulative, _BULK * cumulative[-1])
    return float(youngest), float(oldest + 1)
