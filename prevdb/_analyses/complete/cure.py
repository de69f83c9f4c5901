"""Fits the cure model of one site and sex, and sets it beside the observed survival."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import polars as pl

from prevdb._analyses.complete.cure_background import Background, LifeTable
from prevdb._database.ymd import year_of
from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.cure.curve import group_values
from prevdb._stats.cure.fit import CureFitter
from prevdb._stats.cure.likelihood import FollowUp
from prevdb._stats.cure.observed import Tally
from prevdb._stats.fitting import Attempt, Fit
from prevdb._stats.units import DAYS_PER_YEAR

# Children, and the classes of the International Cancer Survival Standards.
_SHOWN_AGES = (0, 15, 45, 55, 65, 75)
_CHUNK = 1 << 14


class CureData:
    """One site and sex. `tumours` are its rows of `first_tumours`.

    Those diagnosed before `first_year`, or in an unusual year, are not used.
    """

    def __init__(
        self,
        life_table: LifeTable,
        tumours: pl.DataFrame,
        first_year: int,
        unusual_years: Sequence[int] = (),
    ) -> None:
        self._background = Background(life_table, tumours)
        self.cases = FollowUp(
            tumours["days"].to_numpy(),
            tumours["died"].to_numpy(),
            np.zeros(len(tumours)),
            tumours["age_days"].to_numpy() / DAYS_PER_YEAR,
            1970 + (tumours["diagnosis_date"].to_physical().to_numpy() + 1) / DAYS_PER_YEAR,
        )
        self._is_used = ~np.isnan(self.cases.age) & self._background.has_table
        self._has_left_out = not self._is_used.all()
        year = year_of(tumours["diagnosis_ymd"]).to_numpy()
        self._is_used &= (year >= first_year) & ~np.isin(year, unusual_years)
        for rows in _in_chunks(self._is_used & self.cases.died):
            self.cases.background[rows] = self._background.rates(rows, self.cases.days[rows])
        self._fitter = CureFitter(self.cases, self._is_used)

    def fit(self, age_groups: Sequence[int] | None = None) -> Attempt:
        rows = np.flatnonzero(np.isnan(self.cases.background))
        if len(rows):
            return Attempt.failed(self._background.gap(rows, self.cases.days[rows]))
        attempt = self._fitter.fit(age_groups)
        self._fitter.release()
        return attempt

    def refit(self, like: Attempt, weights: Floats) -> Attempt:
        """Fit `like`'s model again, with a weight for each row of `tumours`."""
        return self._fitter.refit(like, weights)

    def compared(self, fit: Fit | None) -> pl.DataFrame:
        """Return observed and fitted relative survival, by age at diagnosis and year since."""
        models = group_values(fit) if fit else {}
        n_years = int((self.cases.days.max(initial=0) + 1) / DAYS_PER_YEAR)
        whole, model = Tally(n_years), None
        tallies: list[tuple[float | None, float | None, Tally]] = [(None, None, whole)]
        for first, end in pairwise([*sorted({*_SHOWN_AGES, *models}), np.inf]):
            tally, model = Tally(n_years), models.get(int(first), model)
            is_own = self._is_used & (self.cases.age >= first) & (self.cases.age < end)
            for rows in _in_chunks(is_own):
                tally.count(self.cases, rows, self._background.rates, model)
            whole.add(tally)
            tallies.append((first, end if end < np.inf else None, tally))
        parts = []
        for age_from, age_to, tally in tallies:
            columns = tally.compared()._asdict()
            n = len(columns["deaths"])
            ages = {"age_from": age_from, "age_to": age_to}
            columns |= {name: np.full(n, age, float) for name, age in ages.items()}
            parts.append(columns | {"years": np.arange(n) + 1})
        return pl.DataFrame({name: np.hstack([part[name] for part in parts]) for name in parts[0]})

    def warnings(self) -> Iterator[tuple[str, str]]:
        """Yield the kind and message of each warning."""
        if self._background.regions_on_national:
            yield (
                "life_table_lacks_region",
                "The cure models use the life table of all regions together for each region "
                "without its own.",
            )
        if self._has_left_out:
            yield (
                "cure_cases_left_out",
                "The cure models leave out the cases whose age, or region, is unknown to the life "
                "table. `models` has the number used.",
            )


def _in_chunks(is_wanted: Flags) -> Iterator[Integers]:
    rows = np.flatnonzero(is_wanted)
    return (rows[start : start + _CHUNK] for start in range(0, len(rows), _CHUNK))
