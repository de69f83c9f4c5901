"""Refuses work that is too large, before it is begun. docs/limits.md lists the limits."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from prevdb._errors import InputError

MOST_CELLS_TO_PROTECT = 8_000_000


class TooLargeError(InputError):
    """Further checks of such a project would be slow too."""


class Axis(NamedTuple):
    """One factor of a number of cells. `usual` is a size that nobody would be blamed for."""

    size: float
    name: str
    source: str
    usual: float = math.inf


def require_within(limit: int, factor: float, what: str, axes: Sequence[Axis]) -> None:
    """Refuse a product of axes over the limit, blaming the one that is furthest from usual."""
    total = round(math.prod(axis.size for axis in axes))
    if total <= limit * factor:
        return
    worst = max(axes, key=lambda axis: axis.size / axis.usual)
    parts = [f"{round(axis.size):,} {axis.name}" for axis in axes if axis.size > 1]
    product = f" ({' × '.join(parts)})" if len(parts) > 1 else ""
    raise TooLargeError(
        f"There are {total:,} {what}{product}, and the limit is {round(limit * factor):,}. "
        f"Have fewer {worst.name} in {worst.source}. Or, if you have the memory and the time, set "
        f"[resources] limit_factor = {math.ceil(total / limit)}."
    )


def regions(size: float) -> Axis:
    return Axis(size, "regions", "the region column of [cases] or [population]", 30)


def sites(size: float) -> Axis:
    return Axis(size, "sites", "the site column of [cases], or group them with [sites]", 30)


def categories(by_breakdown: dict[str, int]) -> Axis:
    """Breakdowns are not crossed, so their values add up, with one for the total."""
    widest = max(by_breakdown, key=by_breakdown.__getitem__, default=None)
    column = f"the column {widest!r} ({by_breakdown[widest]:,} values) of " if widest else ""
    return Axis(1 + sum(by_breakdown.values()), "categories", f"{column}[results] breakdowns", 3)


def age_groups(size: float) -> Axis:
    return Axis(size, "age groups", "[results] age_groups", 19)


def dates(size: float) -> Axis:
    return Axis(size, "dates", "[prevalence] index_dates", 10)


def durations(size: float, name: str = "durations") -> Axis:
    return Axis(size, name, "[prevalence] durations", 7)


def sexes(size: float) -> Axis:
    return Axis(size, "sexes", "the sex column of [cases]")
