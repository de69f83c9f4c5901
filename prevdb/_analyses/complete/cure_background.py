"""Looks up the general population's death rate for cases at some time after diagnosis."""

from collections.abc import Iterable
from itertools import compress

import numpy as np

from prevdb._analyses.complete.tumours import Block, Tumours
from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.units import DAYS_PER_YEAR
from prevdb._strata.life_table import lay_out_life_table
from prevdb._wording import listed, runs

_OLDEST = 125


class LifeTable:
    """One sex's `rates` by region, each a table of the years of follow-up by single ages."""

    def __init__(self, work: Work, sex: str) -> None:
        registry = work.settings.registry
        self.sex, self.first_year = sex, registry.first_year
        self.first_day = np.datetime64(f"{self.first_year:04}-01-01")
        # Someone diagnosed on the last day and never seen again is lost on the next.
        days = np.arange(self.first_day, np.datetime64(registry.last_day_seen) + 2)
        years = days.astype("datetime64[Y]").astype(np.int32)
        self.year_of_day = years - years[0]
        self.no_rates = np.full((self.year_of_day[-1] + 1, _OLDEST + 1), np.nan)
        # No year stands in for another here: a gap fails the model, and its status names the gap.
        lay_out_life_table(work, self.first_year + len(self.no_rates) - 1, reach=0)
        table = work.sql.frame("FROM life_rates WHERE sex = ? AND age <= ?", [sex, _OLDEST])
        self.rates: dict[str, Floats] = {}
        for (region,), own in table.partition_by("region", as_dict=True).items():
            self.rates[region] = self.no_rates.copy()
            year, age = own["year"].to_numpy() - self.first_year, own["age"].to_numpy()
            self.rates[region][year, age] = own["rate"].to_numpy()


class Background:
    """A region with a life table of its own uses it, and any other the one for all regions."""

    def __init__(self, table: LifeTable, tumours: Tumours) -> None:
        self._sex, self._first_year = table.sex, table.first_year
        self._year_of_day, self._first_day = table.year_of_day, int(table.first_day.astype(int))

        own = set(table.rates) - {ALL}
        regions = set[str]()
        for block in tumours.blocks() if own else ():
            regions |= set(compress(tumours.regions, np.bincount(block.region)))
        has_national = not own or ALL in table.rates
        self.regions_on_national = sorted(regions - own - {ALL, UNKNOWN}) if has_national else []
        self._regions = [ALL, *sorted(regions & own if has_national else regions - {ALL})]
        self._rates = np.stack([table.rates.get(name, table.no_rates) for name in self._regions])
        places = {name: i for i, name in enumerate(self._regions)}
        self._place = np.array([places.get(name, 0) for name in tumours.regions])
        # With regional tables alone, someone of unknown region has no rate.
        self._has_table = np.array(
            [has_national or UNKNOWN in own or name != UNKNOWN for name in tumours.regions]
        )

    def has_table(self, block: Block) -> Flags:
        return self._has_table.take(block.region)

    def rates(self, block: Block, rows: Integers, days: Integers) -> Floats:
        """Return deaths per person-year; NaN in a gap of the life table."""
        return self._rates.take(self._cells(block, rows, days))

    def gap(self, deaths: Iterable[tuple[Block, Integers]]) -> str | None:
        """Name what the life table lacks for these rows, if anything."""
        is_needed = np.zeros(self._rates.shape, bool)
        for block, rows in deaths:
            is_needed.put(self._cells(block, rows, block.days[rows]), True)
        region, year, age = np.nonzero(is_needed & np.isnan(self._rates))
        if not len(region):
            return None
        year, age = (each[region == region.min()] for each in (year, age))
        name, is_missing = self._regions[region.min()], np.isnan(self._rates[region.min()])
        whom = f"{self._sex}s" if name == ALL else f"{self._sex}s of region {name}"
        is_whole_year = is_missing.all(axis=1)[year]
        if is_missing.all():
            nationwide = name == ALL and not np.isnan(self._rates).all()
            where = " of all regions together" if nationwide else ""
            return f"the life table has no rates for {whom}{where} from {self._first_year} on"
        if is_whole_year.any():
            years = listed(runs((year[is_whole_year] + self._first_year).tolist()))
            return f"the life table has no rates for {whom} in {years}"
        years = listed(runs((year + self._first_year).tolist()))
        return (
            f"the life table has no rates for {whom} aged {listed(runs(age.tolist()))} in {years}"
        )

    def _cells(self, block: Block, rows: Integers, days: Integers) -> Integers:
        # At the end of the day, so that a birthday counts whichever way the leap years fall.
        age = ((block.age_days.take(rows) + days + 0.75) / DAYS_PER_YEAR).astype(np.intp)
        year = self._year_of_day.take(block.diagnosis_day.take(rows) + days - self._first_day)
        if len(self._regions) > 1:
            year = year + self._place.take(block.region.take(rows)) * self._rates.shape[1]
        cells: Integers = year * (_OLDEST + 1) + np.minimum(age, _OLDEST)
        return cells
