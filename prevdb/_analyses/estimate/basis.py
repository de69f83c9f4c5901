"""Works out which parts can hold anyone in each window and area."""

from datetime import date

import numpy as np

from prevdb._analyses.estimate.layout import Layout
from prevdb._analyses.estimate.tables import Basis
from prevdb._analyses.estimate.windows import window_starts
from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.estimate.figures import Part


def basis_of_windows(layout: Layout, delayed: Integers, day: date, durations: Floats) -> Basis:
    """`delayed` are the years of diagnosis that have a delay factor."""
    first = window_starts(day, durations)[:, None]
    is_late = ((delayed >= first) & (delayed <= day.year)).any(axis=1, keepdims=True)
    is_before = first < layout.starts
    last_part = np.select(
        [is_before, first < layout.last_starts, is_late],
        [Part.BEFORE_REGISTRY, Part.UNCOVERED, Part.LATE],
    )
    starts = layout.registry_starts
    has_one_scale = ~((starts > first) & (starts <= day.year)).any(axis=1, keepdims=True)
    return Basis(
        last_part, (last_part == Part.REGISTERED) | (has_one_scale & ~is_late & ~is_before)
    )


def basis_of_years(layout: Layout, delayed: Integers, years: Integers) -> Basis:
    is_late = np.isin(years, delayed)[:, None]
    last_part = np.select(
        [years[:, None] < layout.last_starts, is_late], [Part.UNCOVERED, Part.LATE]
    )
    return Basis(last_part, np.ones(last_part.shape, bool))


def projected_basis(layout: Layout, n: int, *, is_cumulative: bool) -> Basis:
    last_part = np.full((n, len(layout.areas)), Part.FUTURE)
    return Basis(last_part, np.full(last_part.shape, not is_cumulative))
