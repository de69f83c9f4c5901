"""Looks up the general population's death rate for cases at some time after diagnosis."""

import numpy as np
import polars as pl

from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.units import DAYS_PER_YEAR
from prevdb._wording import listed, runs

_OLDEST = 125


class LifeTable:
    """One sex's `rates` by region, each a table of the years of follow-up by single ages."""

    def __init__(self, work: Work, sex: str) -> None:
        registry = work.settings.registry
        self.sex, self.first_year = sex, registry.first_year
        self.first_day = np.datetime64(f"{self.first_year:04}-01-01")
        # Someone diagnosed on the last day and never seen again is lost on the next.
        last_day = max(registry.end_of_follow_up, registry.last_day)
        days = np.arange(self.first_day, np.datetime64(last_day) + 2)
        years = days.astype("datetime64[Y]").astype(np.int32)
        self.year_of_day = years - years[0]
        self.no_rates = np.full((self.year_of_day[-1] + 1, _OLDEST + 1), np.nan)
        table = work.sql.frame(
            "FROM cure_life_table(?, ?, ?, ?)",
            [sex, self.first_year, self.first_year + len(self.no_rates) - 1, _OLDEST],
        )
        self.rates: dict[str, Floats] = {}
        for (region,), own in table.partition_by("region", as_dict=True).items():
            self.rates[region] = self.no_rates.copy()
            year, age = own["year"].to_numpy() - self.first_year, own["age"].to_numpy()
            self.rates[region][year, age] = own["rate"].to_numpy()


class Background:
    """A region with a life table of its own uses it, and any other the one for all regions."""

    def __init__(self, table: LifeTable, tumours: pl.DataFrame) -> None:
        self._sex, self._first_year = table.sex, table.first_year
        self._year_of_day = table.year_of_day
        diagnosis = tumours["diagnosis_date"].to_physical().to_numpy()
        self._day = diagnosis - table.first_day.astype(np.int32)
        self._age_days = tumours["age_days"].fill_null(0).to_numpy()

        own = set(table.rates) - {ALL}
        regions = set(tumours["region"].unique()) if own else set()
        has_national = not own or ALL in table.rates
        self.regions_on_national = sorted(regions - own - {ALL, UNKNOWN}) if has_national else []
        self._regions = [ALL, *sorted(regions & own if has_national else regions - {ALL})]
        self._rates = np.stack([table.rates.get(name, table.no_rates) for name in self._regions])
        self._region = self._number(tumours["region"])
        # With regional tables alone, someone of unknown region has no rate.
        self.has_table: Flags = np.ones(len(tumours), bool)
        if not has_national and UNKNOWN not in own:
            self.has_table = (tumours["region"] != UNKNOWN).to_numpy()

    def rates(self, rows: Integers, days: Integers) -> Floats:
        """Return deaths per person-year; NaN in a gap of the life table."""
        region, year, age = self._cells(rows, days)
        cells: Integers = (region * self._rates.shape[1] + year) * (_OLDEST + 1) + age
        return self._rates.take(cells)

    def gap(self, rows: Integers, days: Integers) -> str:
        """Name what the life table lacks for these cases, which have no rate."""
        region, year, age = self._cells(rows, days)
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

    def _cells(self, rows: Integers, days: Integers) -> tuple[Integers, Integers, Integers]:
        # At the end of the day, so that a birthday counts whichever way the leap years fall.
        age = ((self._age_days.take(rows) + days + 0.75) / DAYS_PER_YEAR).astype(np.int32)
        year = self._year_of_day.take(self._day.take(rows) + days)
        return self._region.take(rows), year, np.minimum(age, _OLDEST)

    def _number(self, regions: pl.Series) -> Integers:
        if len(self._regions) == 1:
            return np.zeros(len(regions), np.int32)
        numbers = {name: i for i, name in enumerate(self._regions)}
        return regions.replace_strict(numbers, default=0, return_dtype=pl.Int32).to_numpy()
