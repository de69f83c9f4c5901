"""Finds the years with far fewer deaths than the patients at risk should have had."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import betainc

Table = NDArray[np.float64]  # by calendar year, and by class of years since diagnosis

_CLASS_STARTS = (0, 1, 2, 3, 5, 10)
_N_NEIGHBOURS = 5
_FAR_FEWER = 0.6
_YEAR = 365.25


class Shortfall(NamedTuple):
    """`first` and `last` are positions among the years. `chance` is that of so few deaths."""

    first: int
    last: int
    observed: float
    expected: float
    chance: float


def deaths_and_time(
    entry: NDArray[np.int64], exit_: NDArray[np.int64], sums: Table, n_years: int
) -> tuple[Table, Table]:
    """Tabulate deaths and person-years from groups that share their first and last year.

    The columns of `sums` are cases, deaths, and the days of the year at entry and at exit.
    """
    n_cases, n_deaths, days_before, days_after = sums.T
    deaths, steps, parts = (np.zeros((n_years, n_years)) for _ in range(3))
    np.add.at(deaths, (exit_, entry), n_deaths)
    np.add.at(steps, (entry, entry), n_cases)
    np.add.at(steps, (exit_, entry), -n_cases)
    np.add.at(parts, (entry, entry), -days_before / _YEAR)
    np.add.at(parts, (exit_, entry), days_after / _YEAR)
    time = np.maximum(steps.cumsum(axis=0) + parts, 0)
    since = np.subtract.outer(np.arange(n_years), np.arange(n_years))
    is_class = (np.digitize(since, _CLASS_STARTS) - 1)[..., None] == np.arange(len(_CLASS_STARTS))
    return (deaths[..., None] * is_class).sum(axis=1), (time[..., None] * is_class).sum(axis=1)


def hazards(deaths: Table, time: Table, *, extrapolate: bool = False) -> Table:
    """A class that nobody has reached has no deaths, or with `extrapolate` half the last one's rate."""
    n, years = deaths.sum(axis=0), time.sum(axis=0)
    # A few days at risk must not give a rate of hundreds.
    rates: Table = n / np.maximum(years, np.maximum(n / 2, 1e-9))
    for i in range(1, len(rates) if extrapolate else 0):
        if years[i] == 0:
            rates[i] = rates[i - 1] / 2
    return rates


def chance_of_so_few(observed: float, expected: float, n_compared: float) -> float:
    """Given their sum with the `n_compared` deaths behind `expected`, the observed are binomial."""
    if not observed < _FAR_FEWER * expected:
        return 1.0
    return float(betainc(n_compared, observed + 1, n_compared / (n_compared + expected)))


def chance_by_class(deaths: Table, time: Table, other_deaths: Table, other_time: Table) -> float:
    """Return the chance of so few deaths, or 1 unless Mantel and Haenszel's rate ratio is low.

    Each class's deaths divide binomially by time at risk, so a class that the others have barely
    reached proves nothing. Their sum is taken as the binomial with the same mean and variance.
    """
    own, others, years = deaths.sum(axis=0), other_deaths.sum(axis=0), time.sum(axis=0)
    share = years / np.maximum(years + other_time.sum(axis=0), 1e-9)
    if not own @ (1 - share) < _FAR_FEWER * (others @ share):
        return 1.0
    is_shared = (share > 0) & (share < 1)
    n, observed = (own + others) * is_shared, own @ is_shared
    if not observed < (mean := n @ share):
        return 1.0
    p = n @ share**2 / mean
    return float(betainc(mean / p - observed, observed + 1, 1 - p))


def shortfall(
    deaths: Table, time: Table, first: int, last: int, *, extrapolate: bool = False
) -> Shortfall:
    """Compare a run of years with the five on either side, at equal times since diagnosis."""
    others = [
        *range(max(first - _N_NEIGHBOURS, 0), first),
        *range(last + 1, min(last + 1 + _N_NEIGHBOURS, len(deaths))),
    ]
    own = slice(first, last + 1)
    rates = hazards(deaths[others], time[others], extrapolate=extrapolate)
    chance = chance_by_class(deaths[own], time[own], deaths[others], time[others])
    return Shortfall(
        first, last, float(deaths[own].sum()), float((time[own] @ rates).sum()), chance
    )


def shortfalls(deaths: Table, time: Table, level: float) -> list[Shortfall]:
    """Return the likeliest run up to the last year, or else the single years that fall short."""
    n_years = len(deaths)
    level /= 2 * n_years
    single = [shortfall(deaths, time, year, year) for year in range(n_years)]
    # A run starts with a year that is itself short, not with a sound one before it.
    runs = [
        shortfall(deaths, time, year, n_years - 1)
        for year in range(1, n_years)
        if deaths[year].sum() == 0 or shortfall(deaths[: year + 1], time, year, year).chance < 0.05
    ]
    found = [run for run in runs if run.chance < level]
    if found and single[-1].observed <= _FAR_FEWER * single[-1].expected + 1:
        return [min(found, key=lambda run: (run.chance, run.first))]
    return [year for year in single if year.chance < level]
