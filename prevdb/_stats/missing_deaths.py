"""Finds the years with far fewer deaths than the patients at risk should have had."""

from typing import NamedTuple

import numpy as np
from scipy.special import betainc

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.units import DAYS_PER_YEAR

Table = Floats  # by calendar year, and by class of years since diagnosis

_CLASS_STARTS = (0, 1, 2, 3, 5, 10)
_N_NEIGHBOURS = 5
_FAR_FEWER = 0.6


class Shortfall(NamedTuple):
    """`first` and `last` are positions among the years. `chance` is that of so few deaths."""

    first: int
    last: int
    observed: float
    expected: float
    chance: float


def deaths_and_time(
    entry: Integers, exit_: Integers, sums: Table, n_years: int
) -> tuple[Table, Table]:
    """Tabulate deaths and person-years from groups that share their first and last year.

    The columns of `sums` are cases, deaths, and the days of the year at entry and at exit.
    """
    n_cases, n_deaths, days_before, days_after = sums.T
    deaths, steps, parts = (np.zeros((n_years, n_years)) for _ in range(3))
    np.add.at(deaths, (exit_, entry), n_deaths)
    np.add.at(steps, (entry, entry), n_cases)
    np.add.at(steps, (exit_, entry), -n_cases)
    np.add.at(parts, (entry, entry), -days_before / DAYS_PER_YEAR)
    np.add.at(parts, (exit_, entry), days_after / DAYS_PER_YEAR)
    time = np.maximum(steps.cumsum(axis=0) + parts, 0)
    since = np.subtract.outer(np.arange(n_years), np.arange(n_years))
    is_class = (np.digitize(since, _CLASS_STARTS) - 1)[..., None] == np.arange(len(_CLASS_STARTS))
    return (deaths[..., None] * is_class).sum(axis=1), (time[..., None] * is_class).sum(axis=1)


def hazards(deaths: Floats, time: Floats, *, extrapolate: bool = False) -> Floats:
    """Take sums by class, along the last axis.

    A class that nobody has reached has no deaths, or with `extrapolate` half the last one's rate.
    """
    # A few days at risk must not give a rate of hundreds.
    rates: Floats = deaths / np.maximum(time, np.maximum(deaths / 2, 1e-9))
    for i in range(1, rates.shape[-1] if extrapolate else 0):
        rates[..., i] = np.where(time[..., i] == 0, rates[..., i - 1] / 2, rates[..., i])
    return rates


def chance_of_so_few(observed: float, expected: float, n_compared: float) -> float:
    """Given their sum with the `n_compared` deaths behind `expected`, the observed are binomial."""
    if not observed < _FAR_FEWER * expected:
        return 1.0
    return float(betainc(n_compared, observed + 1, n_compared / (n_compared + expected)))


def chance_by_class(own: Floats, time: Floats, others: Floats, other_time: Floats) -> Floats:
    """Return the chance of so few `own` deaths, or 1 unless Mantel and Haenszel's rate ratio is low.

    Each class's deaths divide binomially by time at risk, so a class that the others have barely
    reached proves nothing. Their sum is taken as the binomial with the same mean and variance.
    """
    share = time / np.maximum(time + other_time, 1e-9)
    is_shared = (share > 0) & (share < 1)
    n, observed = (own + others) * is_shared, _dot(own, is_shared)
    mean = _dot(n, share)
    is_low = (_dot(own, 1 - share) < _FAR_FEWER * _dot(others, share)) & (observed < mean)
    with np.errstate(all="ignore"):
        p = _dot(n, share**2) / mean
        return np.where(is_low, betainc(mean / p - observed, observed + 1, 1 - p), 1.0)


def shortfall(
    deaths: Table, time: Table, first: int, last: int, *, extrapolate: bool = False
) -> Shortfall:
    """Compare a run of years with the five on either side, at equal times since diagnosis."""
    return _compared(deaths, time, np.array([first]), np.array([last]), extrapolate=extrapolate)[0]


def shortfalls(deaths: Table, time: Table, level: float) -> list[Shortfall]:
    """Return the likeliest run up to the last year, or else the single years that fall short."""
    years = np.arange(len(deaths))
    level /= 2 * len(years)
    single = _compared(deaths, time, years, years)
    # A run starts with a year that is itself short, not with a sound one before it.
    is_short = np.array([one.chance < 0.05 for one in _compared(deaths, time, years, years, 0)])
    starts = years[(years > 0) & (is_short | (deaths.sum(axis=1) == 0))]
    runs = _compared(deaths, time, starts, np.full_like(starts, years[-1]))
    found = [run for run in runs if run.chance < level]
    if found and single[-1].observed <= _FAR_FEWER * single[-1].expected + 1:
        return [min(found, key=lambda run: (run.chance, run.first))]
    return [year for year in single if year.chance < level]


def _compared(
    deaths: Table,
    time: Table,
    firsts: Integers,
    lasts: Integers,
    n_later: int = _N_NEIGHBOURS,
    *,
    extrapolate: bool = False,
) -> list[Shortfall]:
    """Compare many runs at once, each with the years before it and `n_later` after it."""
    years, first, last = np.arange(len(deaths)), firsts[:, None], lasts[:, None]
    is_own = (years >= first) & (years <= last)
    is_near = (years >= first - _N_NEIGHBOURS) & (years <= last + n_later) & ~is_own
    own, own_time = is_own @ deaths, is_own @ time
    others, other_time = is_near @ deaths, is_near @ time
    expected = _dot(own_time, hazards(others, other_time, extrapolate=extrapolate))
    chances = chance_by_class(own, own_time, others, other_time)
    columns = firsts, lasts, own.sum(axis=1), expected, chances
    return [Shortfall(*row) for row in zip(*(each.tolist() for each in columns), strict=True)]


def _dot(one: Floats, other: Floats | Flags) -> Floats:
    sums: Floats = (one * other).sum(axis=-1)
    return sums
