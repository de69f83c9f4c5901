"""Observed relative survival by Ederer II, and what it would be if a cure model were true.

Both average their hazards over the people still at risk, so the two can be compared. The plain
mean of the model's curves cannot: the old leave early, and their excess hazard goes with them.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.cure.curve import Baseline, hazard_ratio
from prevdb._stats.cure.likelihood import FollowUp
from prevdb._stats.units import DAYS_PER_YEAR, ZERO_TIME_DAYS

# The general population's death rate for some cases, each so many days after diagnosis.
Rates = Callable[[Integers, Integers], Floats]


class Compared(NamedTuple):
    """A value for each whole year since diagnosis that somebody reached."""

    n_at_risk: Floats
    deaths: Floats
    observed: Floats
    observed_se: Floats
    fitted: Floats


class Tally:
    """Sums by day and by year since diagnosis, over up to `n_years`. Tallies can be added."""

    def __init__(self, n_years: int) -> None:
        self._ends = np.floor(DAYS_PER_YEAR * np.arange(n_years + 1)).astype(np.int32)
        # The last day stands for all later ones.
        self._daily = np.zeros((3, self._ends[-1] + 2))
        self._yearly = np.zeros((2, n_years))

    def add(self, other: "Tally") -> None:
        self._daily += other._daily
        self._yearly += other._yearly

    def count(self, cases: FollowUp, rows: Integers, rates: Rates, model: Floats | None) -> None:
        """Add cases that share a model, given as its values of NAMES."""
        exits, deaths, excess = self._daily
        size = len(exits)
        days = np.minimum(cases.days[rows], size - 1)
        exits += np.bincount(days, minlength=size)
        deaths += np.bincount(days[cases.died[rows]], minlength=size)
        if model is None:
            excess += np.nan
        else:
            ratios = np.bincount(days, hazard_ratio(model, cases.age[rows], cases.year[rows]))
            steps = _daily_steps(tuple(model), size)[: len(ratios)]
            excess[: len(ratios)] -= _from_the_end(ratios.astype(float)) * steps
        # An entry for each year that a case began.
        n_years = len(self._ends) - 1
        begun = np.minimum(np.searchsorted(self._ends, days), n_years)
        year = np.arange(begun.sum()) - np.repeat(np.cumsum(begun) - begun, begun)
        start = self._ends[year]
        lived = np.minimum(np.repeat(days, begun), self._ends[year + 1]) - start
        expected = lived * rates(np.repeat(rows, begun), start + lived // 2)
        self._yearly += [np.bincount(year, each, n_years) for each in (lived, expected)]

    def compared(self) -> Compared:
        exits, deaths, excess = self._daily
        at_risk = _from_the_end(exits)
        n_years = np.count_nonzero(at_risk[self._ends[1:]])
        ends, lived, expected = self._ends[: n_years + 1], *self._yearly[:, :n_years]
        at_risk, deaths, excess = (each[: ends[-1] + 1] for each in (at_risk, deaths, excess))
        at = ends[1:]
        with np.errstate(all="ignore"):
            alive = np.cumprod(1 - deaths / at_risk)[at]
            greenwood = np.cumsum(deaths / (at_risk * (at_risk - deaths)))[at]
            observed = alive * np.exp(np.cumsum(expected / lived * np.diff(ends)) / DAYS_PER_YEAR)
            return Compared(
                at_risk[at] - deaths[at],
                np.diff(np.cumsum(deaths)[at], prepend=0),
                observed,
                observed * np.sqrt(greenwood),
                np.exp(-np.cumsum(excess / at_risk)[at]),
            )


@lru_cache(maxsize=8)
def _daily_steps(model: tuple[float, ...], n_days: int) -> Floats:
    """Return each day's change in the baseline's ln RS."""
    years = np.maximum(np.arange(n_days), ZERO_TIME_DAYS) / DAYS_PER_YEAR
    steps: Floats = np.diff(Baseline(np.array(model), np.log(years)).log, prepend=0)
    return steps


def _from_the_end(counts: Floats) -> Floats:
    return np.cumsum(counts[::-1])[::-1]
