"""How many cells of prevalence can be published."""

from prevdb import _sizes
from prevdb._database.session import Session
from prevdb._sizes import require_within

# The cells of one date are protected together, and each is set against every category.
_MOST_CELLS_OF_A_DATE = 2_500_000
_MOST_PAIRS = 400_000_000


def check_size(sql: Session, factor: float) -> None:
    [row] = sql.rows("FROM stored_sizes")
    n_sexes, n_regions, n_sites, n_ages, n_dates, n_windows, breakdowns = row
    categories = _sizes.categories({name: int(n) for name, n in breakdowns or ()})
    of_a_date = [
        *(_sizes.sexes(n_sexes), _sizes.regions(n_regions), _sizes.sites(n_sites), categories),
        _sizes.age_groups(n_ages),
        _sizes.durations(2 * n_windows / n_dates if n_dates else 0, "durations and bands"),
    ]
    cells = [*of_a_date, _sizes.dates(n_dates)]
    for limit, what, axes in (
        (_sizes.MOST_CELLS_TO_PROTECT, "cells to protect", cells),
        (_MOST_CELLS_OF_A_DATE, "cells to protect on each date", of_a_date),
        (_MOST_PAIRS, "pairs of a cell and a category to protect", [*cells, categories]),
    ):
        require_within(limit, factor, what, axes)
