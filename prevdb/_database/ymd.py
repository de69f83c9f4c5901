"""Whole years on dates held as the integer yyyymmdd, as in sql/lib/internal/dates.sql."""

from datetime import date

import polars as pl

_ONE_YEAR = 10_000


def ymd(day: date) -> int:
    return day.year * _ONE_YEAR + day.month * 100 + day.day


def year_of(day_ymd: pl.Series) -> pl.Series:
    return day_ymd // _ONE_YEAR


def years_before(day_ymd: int, n_years: int) -> int:
    """Return a bound to compare dates with. It may be a 29 February that the year lacks."""
    return day_ymd - n_years * _ONE_YEAR


def completed_years(from_ymd: pl.Series, to_ymd: pl.Series) -> pl.Series:
    """An anniversary of 29 February falls on 1 March in other years."""
    return (to_ymd - from_ymd) // _ONE_YEAR
