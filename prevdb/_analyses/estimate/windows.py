"""The dates and windows that are estimated, and the years that each window holds."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from prevdb._analyses.prevalence.count import window_start
from prevdb._settings.model import Settings
from prevdb._stats.arrays import Floats, Integers

EVER = np.inf


def year_end(year: int) -> date:
    return date(year, 12, 31)


def window_starts(day: date, durations: Floats) -> Floats:
    """Return the first year that each window reaches into."""
    return window_start(day, 0) - durations


def counted_dates(settings: Settings) -> list[date]:
    """Return the index dates with at least one whole year of the registry behind them."""
    first_day, last_day = year_end(settings.registry.first_year), settings.registry.last_day
    return [day for day in settings.index_dates if first_day <= day <= last_day]


def windows_by_date(settings: Settings) -> dict[date, Floats]:
    """Return the durations of each date that has any, the projected ones last."""
    registry, projection = settings.registry, settings.projection
    durations = np.array(settings.prevalence.durations, float)
    n_years = registry.last_year + 1 - registry.first_year
    projected = range(registry.last_year + 1, projection.until + 1) if projection else ()
    days = [*counted_dates(settings), *map(year_end, projected)]
    if settings.complete_prevalence:
        return dict.fromkeys(days, np.append(durations, EVER))
    spanned = {
        day: durations[
            (window_starts(day, durations) >= registry.first_year) & (durations <= n_years)
        ]
        for day in days
    }
    return {day: own for day, own in spanned.items() if len(own)}


@dataclass(frozen=True)
class Past:
    """The time from a date back to the start of `first_year`, in pieces, the latest first.

    A piece has one calendar year and one number of completed years since diagnosis. So a date in
    the middle of a year has two pieces for each year.
    """

    day: date
    first_year: int

    @property
    def _per_year(self) -> int:
        return 1 if self.day == year_end(self.day.year) else 2

    @cached_property
    def years(self) -> Integers:
        places = np.arange(self._per_year * (self.day.year - self.first_year) + 1)
        return self.day.year - (places + self._per_year - 1) // self._per_year

    def place(self, year: Integers, years_since: Integers) -> Integers:
        years_back = self.day.year - year
        return years_back if self._per_year == 1 else years_back + years_since

    def ends(self, durations: Floats) -> Integers:
        """Return how many pieces each window holds."""
        return np.minimum(self._per_year * durations, len(self.years)).astype(np.intp)
