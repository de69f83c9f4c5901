"""Turns counts of where follow-up ended into deaths and person-years."""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats

# The months since diagnosis at which intervals start. The hazard changes fastest at first.
START_MONTHS = np.array([0, 1, 3, 6, 12, 18, *range(24, 12 * 112, 12)])
STARTS = START_MONTHS / 12
WIDTHS = np.diff(STARTS, append=STARTS[-1] + 1)
MIDDLES = STARTS + WIDTHS / 2

# Wider cells lose next to nothing once each has its expected deaths, and fit several times faster.
_POOLED_STARTS = np.array([0, 1 / 12, 0.25, 0.5, 1, 1.5, 2, 3, 4, 5, 7, 10, 14, 20, 30])
_POOLED_YEARS = 3


class Exits(NamedTuple):
    """Tumours by class of age and year of diagnosis, and the interval in which follow-up ended.

    `years` and `ages` are the sums of their follow-up and of their ages at diagnosis.
    """

    age_class: Floats
    year: Floats
    interval: Floats
    n: Floats
    deaths: Floats
    years: Floats
    ages: Floats


class Cells(NamedTuple):
    """`time` is the years since diagnosis. `age` and the decimal `year` are those at diagnosis."""

    time: Floats
    age: Floats
    year: Floats
    person_years: Floats
    deaths: Floats


def cells_of(exits: Exits) -> Cells:
    """Return the cells that have person-time. A tumour passes whole through the earlier ones."""
    keys = [np.asarray(key, np.intp) for key in (exits.age_class, exits.year, exits.interval)]
    first_year = keys[1].min()
    keys[1] = keys[1] - first_year
    shape = tuple(int(key.max()) + 1 for key in keys)
    places = np.ravel_multi_index(keys, shape)
    n, deaths, years, ages = (
        np.bincount(places, column, int(np.prod(shape))).reshape(shape) for column in exits[3:]
    )
    entering, entering_ages = (np.cumsum(each[..., ::-1], -1)[..., ::-1] for each in (n, ages))
    starts, widths = STARTS[: shape[2]], WIDTHS[: shape[2]]
    person_years = (entering - n) * widths + (years - n * starts)
    held = np.nonzero(entering)
    return Cells(
        MIDDLES[held[2]],
        entering_ages[held] / entering[held],
        held[1] + first_year + 0.5,
        # A death on the first day of an interval still took time.
        np.maximum(person_years[held], 1e-3),
        deaths[held].astype(float),
    )


def pooled(cells: Cells, background: Floats) -> tuple[Cells, Floats]:
    """Return wider cells, and their `background` death rates, each a mean over the person-time."""
    keys = (
        np.searchsorted(_POOLED_STARTS, cells.time),
        (cells.age // 5).astype(np.intp),
        ((cells.year.max() - cells.year) // _POOLED_YEARS).astype(np.intp),
    )
    places = np.ravel_multi_index(keys, [key.max() + 1 for key in keys])
    person_years = np.bincount(places, cells.person_years).astype(float)
    held = np.flatnonzero(person_years)
    time, age, year, rates = (
        np.bincount(places, cells.person_years * each)[held] / person_years[held]
        for each in (cells.time, cells.age, cells.year, background)
    )
    deaths = np.bincount(places, cells.deaths)[held].astype(float)
    return Cells(time, age, year, person_years[held], deaths), rates
