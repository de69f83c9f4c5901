"""The axis of age: single years, the classes that they fall in, and unknown age as the last of each."""

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from prevdb._stats.arrays import Floats, Integers

# The last known age, 110, is open.
N_AGES = 111
MID_AGES: Floats = np.arange(N_AGES, dtype=np.float64) + 0.5
# How the people of a wide class are taken to be spread over its ages: as under Gompertz mortality.
STATIONARY = np.exp(-np.exp((MID_AGES - 88) / 10))


@dataclass(frozen=True)
class AgeClasses:
    """`cuts` are the first ages of the known classes, from 0 up to at most 110."""

    cuts: tuple[int, ...]

    @property
    def size(self) -> int:
        return len(self.cuts) + 1

    @cached_property
    def of_age(self) -> Integers:
        """The class of each single age."""
        known = np.searchsorted(self.cuts, np.arange(N_AGES), side="right") - 1
        return np.append(known, len(self.cuts))

    @cached_property
    def middles(self) -> Floats:
        """Of the known classes. The open one stands at 2.5 years past its start."""
        cuts = np.array(self.cuts, float)
        middles: Floats = cuts + np.diff(cuts, append=cuts[-1] + 5) / 2
        return middles

    def members(self, years_older: int = 0) -> Floats:
        """Return 1 where a class, by row, holds those of a single age, by column, so much later."""
        return _members(self, years_older)

    def sums(self, by_age: Floats, axis: int = 1) -> Floats:
        """Add up single ages. A NaN spoils only its own class."""
        return np.add.reduceat(by_age, [*self.cuts, N_AGES], axis=axis)

    def shares(self, weights: Floats = STATIONARY) -> Floats:
        """Return each single age's share of its class, from positive weights of the known ages."""
        padded = np.append(weights, 1)
        shares: Floats = padded / self.sums(padded, axis=0)[self.of_age]
        return shares


@lru_cache(maxsize=64)
def _members(classes: AgeClasses, years_older: int) -> Floats:
    older = np.append(np.minimum(np.arange(N_AGES) + years_older, N_AGES - 1), N_AGES)
    members = np.eye(classes.size)[:, classes.of_age[older]]
    members.flags.writeable = False
    return members


def with_unknown_age(by_age: Floats, weights: Floats) -> Floats:
    """Add a row for unknown age, as a weighted mean of the known ones on the first axis."""
    shares = weights / weights.sum(axis=0)
    shares = shares.reshape(shares.shape + (1,) * (by_age.ndim - shares.ndim))
    mean = np.einsum("a...,a...->...", by_age, shares)
    return np.concatenate([by_age, mean[None]])
