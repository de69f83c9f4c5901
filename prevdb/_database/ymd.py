"""Years on dates, most of them held as the integer yyyymmdd, as in sql/lib/internal/dates.sql."""

from calendar import monthrange
from datetime import date

_ONE_YEAR = 10_000


def ymd(day: date) -> int:
    return day.year * _ONE_YEAR + day.month * 100 + day.day


def decimal_year(day: date) -> float:
    """Return the end of a day on the scale of years: 31 December 2020 is 2021.0."""
    return day.year + (day.month - 1 + day.day / monthrange(day.year, day.month)[1]) / 12


def years_before(day_ymd: int, n_years: int) -> int:
    """Return a bound to compare dates with. It may be a 29 February that the year lacks."""
    return day_ymd - n_years * _ONE_YEAR
