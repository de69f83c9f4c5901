"""How often a survivor is diagnosed again, and so is counted with the later tumour."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.estimate.ages import MID_AGES
from prevdb._stats.excess.follow_up import Cells

# Tumours found within so many months of each other are far more common than later ones.
EARLY_MONTHS = 3
_EARLY = EARLY_MONTHS / 12
_AGES = np.arange(250.0)


@dataclass(frozen=True)
class Repeats:
    """The hazard is a multiple, `early` or `late`, of the population's `rates` by single age."""

    rates: Floats
    early: float = 0.0
    late: float = 0.0

    @classmethod
    def fitted(cls, rates: Floats, cells: Cells, n_early: float, n_late: float) -> "Repeats":
        expected = cells.person_years * np.interp(cells.age + cells.time, MID_AGES, rates)
        is_early = cells.time < _EARLY
        early, late = expected[is_early].sum(), expected[~is_early].sum()
        return cls(rates, n_early / early if early else 0.0, n_late / late if late else 0.0)

    def log_none(self, years: Floats, age: Floats) -> Floats:
        """Return the log of the chance of no further tumour within `years` of one at `age`."""
        turn = age + np.minimum(years, _EARLY)
        return self.log_none_between(turn, age + years) - self.early * self._between(age, turn)

    def log_none_between(self, age: Floats, later_age: Floats) -> Floats:
        """The same for a survivor of long standing."""
        return -self.late * self._between(age, later_age)

    def _between(self, age: Floats, later_age: Floats) -> Floats:
        first, last = (np.interp(each, _AGES, self._cumulative) for each in (age, later_age))
        return np.asarray(last - first, np.float64)

    @cached_property
    def _cumulative(self) -> Floats:
        return np.cumsum([0, *np.interp(_AGES[:-1] + 0.5, MID_AGES, self.rates)])


NO_REPEATS = Repeats(np.ones_like(MID_AGES))
