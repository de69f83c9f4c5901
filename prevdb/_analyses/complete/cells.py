"""A site's counts by date, sex and class of age, and the published groups that they add up to."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._age_range import AgeRange, ranges_from
from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._strata.ages import UNKNOWN_AGE

CLASS_YEARS = 5
BOTH, UNKNOWN_SEX = "both", "unknown"
NO_AGE = AgeRange(UNKNOWN_AGE, 0)
_LAST_CLASS = 85


class Cell(NamedTuple):
    sex: str
    ages: AgeRange

    @property
    def is_modelled(self) -> bool:
        return self.sex != UNKNOWN_SEX and self.ages != NO_AGE

    @property
    def middle(self) -> float:
        start, end = self.ages
        return (start + (start + CLASS_YEARS if self.ages.is_open else end)) / 2


class Group(NamedTuple):
    """A published row. Without `ages` it has all ages."""

    sex: str
    ages: AgeRange | None

    def holds(self, cell: Cell) -> bool:
        return self.sex in (BOTH, cell.sex) and (not self.ages or self.ages.overlaps(cell.ages))


@dataclass(frozen=True)
class SiteCounts:
    """`observed` has a row per date and a column per cell. `years` is the registry's length then."""

    site: str
    is_total: bool
    dates: Sequence[date]
    years: Floats
    first_year: int
    cells: Sequence[Cell]
    observed: Floats
    group_cuts: Sequence[int]
    population: pl.DataFrame

    @cached_property
    def sexes(self) -> list[str]:
        return list(dict.fromkeys(cell.sex for cell in self.cells))

    @property
    def modelled_sexes(self) -> list[str]:
        return [sex for sex in self.sexes if sex != UNKNOWN_SEX]

    def modelled(self, sex: str) -> Integers:
        """Return the positions of the cells that a sex's models give an index."""
        return np.flatnonzero([cell.sex == sex and cell.is_modelled for cell in self.cells])

    def middles(self, sex: str) -> Floats:
        return np.array([self.cells[i].middle for i in self.modelled(sex)])

    @property
    def groups(self) -> list[Group]:
        return _layout(tuple(self.cells), tuple(self.group_cuts))[0]

    @property
    def members(self) -> Flags:
        """Which cells each group holds."""
        return _layout(tuple(self.cells), tuple(self.group_cuts))[1]

    @cached_property
    def pooling(self) -> Floats:
        """Weights, by date, that give each cell its factor from those of the modelled cells.

        Unknown age takes the overall ratio of its sex. Unknown sex takes that of the known sexes at
        its age, which weigh by their counts at all ages where nobody is counted at that one.
        """
        weights = np.tile(np.eye(len(self.cells)), (len(self.dates), 1, 1))
        known = self.observed * [cell.is_modelled for cell in self.cells]
        same_sex = np.array([[one.sex == other.sex for one in self.cells] for other in self.cells])
        by_sex = (known @ same_sex) * [cell.is_modelled for cell in self.cells]
        for i, (sex, ages) in enumerate(self.cells):
            if self.cells[i].is_modelled:
                continue
            like = Group(BOTH if sex == UNKNOWN_SEX else sex, None if ages == NO_AGE else ages)
            donors = np.array([like.holds(cell) for cell in self.cells])
            shares = known * donors
            shares = np.where(shares.any(axis=1, keepdims=True), shares, by_sex * donors)
            total = shares.sum(axis=1, keepdims=True)
            np.divide(shares, total, out=weights[:, i], where=total > 0)
        return weights


@lru_cache(maxsize=16)
def _layout(cells: tuple[Cell, ...], cuts: tuple[int, ...]) -> tuple[list[Group], Flags]:
    """Most sites have the same cells."""
    sexes = dict.fromkeys(cell.sex for cell in cells)
    unknown = [NO_AGE] if any(cell.ages == NO_AGE for cell in cells) else []
    ranges = [*ranges_from(list(cuts)), *unknown, None]
    rows = {
        group: [group.holds(cell) for cell in cells]
        for group in (Group(sex, ages) for sex in [*sexes, BOTH] for ages in ranges)
    }
    groups = [group for group, row in rows.items() if any(row)]
    return groups, np.array([rows[group] for group in groups])


def age_classes(group_cuts: Sequence[int]) -> list[AgeRange]:
    """Return five-year classes, split further wherever an age group starts."""
    fives = range(0, max(_LAST_CLASS, *group_cuts) + 1, CLASS_YEARS)
    return ranges_from(sorted({*fives, *group_cuts}))


def positions(cells: Sequence[Cell], people: pl.DataFrame) -> Integers:
    """Return the cell of each row of `sex` and `age`. A sex's cells rise in age."""
    found = np.zeros(len(people), np.intp)
    ages, sexes = people["age"].to_numpy(), people["sex"].to_numpy()
    for sex in {cell.sex for cell in cells}:
        own = np.flatnonzero([cell.sex == sex for cell in cells])
        rows = sexes == sex
        cuts = [cell.ages.start for cell in cells if cell.sex == sex]
        found[rows] = own[np.searchsorted(cuts, ages[rows], side="right") - 1]
    return found
