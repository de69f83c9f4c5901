"""Fits the cure model of one site and sex, and sets it beside the observed survival."""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import polars as pl

from prevdb._analyses.complete.cure_background import Background, LifeTable
from prevdb._analyses.complete.tumours import Block, Tumours
from prevdb._stats.arrays import Flags, Floats
from prevdb._stats.cure.curve import group_values
from prevdb._stats.cure.fit import CureFitter
from prevdb._stats.cure.likelihood import FollowUp, Part
from prevdb._stats.cure.observed import Tally
from prevdb._stats.fitting import Attempt, Fit
from prevdb._stats.remembering import remembered
from prevdb._stats.units import DAYS_PER_YEAR

# Children, and the classes of the International Cancer Survival Standards.
_SHOWN_AGES = (0, 15, 45, 55, 65, 75)


class CureData:
    """One site and sex. Those diagnosed before `first_year`, or in an unusual year, are not used."""

    def __init__(
        self,
        life_table: LifeTable,
        tumours: Tumours,
        first_year: int,
        unusual_years: Sequence[int] = (),
    ) -> None:
        self._background = Background(life_table, tumours)
        self._tumours, self._first_year, self._unusual_years = tumours, first_year, unusual_years
        self._refitter: CureFitter | None = None

    def parts(self) -> Iterator[Part]:
        for block in self._tumours.blocks():
            cases, is_used = _follow_up(block), self._is_used(block)
            rows = np.flatnonzero(is_used & block.died)
            cases.background[rows] = self._background.rates(block, rows, block.days[rows])
            yield Part(block.rows, cases).where(is_used)

    @remembered
    def fit(self, age_groups: Sequence[int] | None = None) -> Attempt:
        deaths = (
            (block, np.flatnonzero(self._is_used(block) & block.died))
            for block in self._tumours.blocks()
            if block.died.any()
        )
        if gap := self._background.gap(deaths):
            return Attempt.failed(gap)
        return CureFitter(self.parts).fit(age_groups)

    def refit(self, like: Attempt, weights: Floats) -> Attempt:
        """Fit `like`'s model again, with a weight for each of the tumours."""
        self._refitter = self._refitter or CureFitter(self.parts)
        return self._refitter.refit(like, weights)

    def compared(self, fit: Fit | None) -> pl.DataFrame:
        """Return observed and fitted relative survival, by age at diagnosis and year since."""
        return pl.DataFrame(self._compared(fit))

    @remembered
    def _compared(self, fit: Fit | None) -> dict[str, Floats]:
        models = group_values(fit) if fit else {}
        n_years = int((self._tumours.records.greatest("days") + 1) / DAYS_PER_YEAR)
        groups = list(pairwise([*sorted({*_SHOWN_AGES, *models}), np.inf]))
        own_tallies = [Tally(n_years) for _ in groups]
        for block in self._tumours.blocks():
            cases, is_used, model = _follow_up(block), self._is_used(block), None
            for (first, end), tally in zip(groups, own_tallies, strict=True):
                model = models.get(int(first), model)
                rows = np.flatnonzero(is_used & (cases.age >= first) & (cases.age < end))
                if len(rows):
                    tally.count(cases, rows, partial(self._background.rates, block), model)
        whole = Tally(n_years)
        tallies: list[tuple[float | None, float | None, Tally]] = [(None, None, whole)]
        for (first, end), tally in zip(groups, own_tallies, strict=True):
            whole.add(tally)
            tallies.append((first, end if end < np.inf else None, tally))
        parts = []
        for age_from, age_to, tally in tallies:
            columns = tally.compared()._asdict()
            n = len(columns["deaths"])
            ages = {"age_from": age_from, "age_to": age_to}
            columns |= {name: np.full(n, age, float) for name, age in ages.items()}
            parts.append(columns | {"years": np.arange(n) + 1})
        return {name: np.hstack([part[name] for part in parts]) for name in parts[0]}

    def warnings(self) -> Iterator[tuple[str, str]]:
        """Yield the kind and message of each warning."""
        if self._background.regions_on_national:
            yield (
                "life_table_lacks_region",
                "The cure models use the life table of all regions together for each region "
                "without its own.",
            )
        if not all(self._has_rate(block).all() for block in self._tumours.blocks()):
            yield (
                "cure_cases_left_out",
                "The cure models leave out the cases whose age, or region, is unknown to the life "
                "table. `models` has the number used.",
            )

    def _has_rate(self, block: Block) -> Flags:
        return (block.age >= 0) & self._background.has_table(block)

    def _is_used(self, block: Block) -> Flags:
        year = block.year
        is_usual = (year >= self._first_year) & ~np.isin(year, self._unusual_years)
        return is_usual & self._has_rate(block)


def _follow_up(block: Block) -> FollowUp:
    """Its background rates are yet to be filled in."""
    age, year = block.age_days / DAYS_PER_YEAR, 1970 + (block.diagnosis_day + 1) / DAYS_PER_YEAR
    return FollowUp(block.days, block.died, np.zeros(len(age)), age, year)
