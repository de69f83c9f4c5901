"""Refuses to protect more cells than fit in memory, which is far fewer than a refresh can count."""

from pathlib import Path

from duckdb import DuckDBPyConnection

from prevdb import _sizes
from prevdb._database.session import Session
from prevdb._errors import InputError
from prevdb._settings.validation import load_settings
from prevdb._sizes import Axis, require_within

_MOST_CELLS = 8_000_000
# The cells of one date are protected together, and each is set against every category.
_MOST_CELLS_OF_A_DATE = 2_500_000
_MOST_PAIRS = 400_000_000


def refuse_too_many_to_protect(connection: DuckDBPyConnection, folder: Path) -> None:
    factor = _limit_factor(folder)
    [row] = Session(connection).rows("FROM stored_sizes")
    n_sexes, n_regions, n_sites, n_ages, n_dates, n_windows, n_estimated, breakdowns = row
    categories = _sizes.categories({name: int(n) for name, n in breakdowns or ()})
    of_a_date = [
        *(_sizes.sexes(n_sexes), _sizes.regions(n_regions), _sizes.sites(n_sites), categories),
        _sizes.age_groups(n_ages),
        _sizes.durations(2 * n_windows / n_dates if n_dates else 0, "durations and bands"),
    ]
    cells = [*of_a_date, _sizes.dates(n_dates)]
    source = "[prevalence] index_dates and durations, [projection] until or the areas of [regions]"
    for limit, what, axes in (
        (_MOST_CELLS, "cells to protect", cells),
        (_MOST_CELLS_OF_A_DATE, "cells to protect on each date", of_a_date),
        (_MOST_PAIRS, "pairs of a cell and a category to protect", [*cells, categories]),
        (_MOST_CELLS, "estimates to protect", [Axis(n_estimated, "rows", source)]),
    ):
        require_within(limit, factor, what, axes)


def _limit_factor(folder: Path) -> float:
    """It is about this machine, so a release takes today's, but needs no sound settings."""
    try:
        return load_settings(folder).resources.limit_factor
    except InputError:
        return 1.0
