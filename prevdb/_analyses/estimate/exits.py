"""Reads where follow-up ended, for every analysis that fits the excess-hazard model."""

from datetime import date

import numpy as np
import polars as pl

from prevdb._database.session import Session
from prevdb._stats.estimate.repeats import EARLY_MONTHS
from prevdb._stats.excess.follow_up import START_MONTHS, Cells, Exits, cells_of

# Longer than any registry has run.
ALL_YEARS = 250
_COLUMNS = ("age_class", "year", "interval_number", "n", "deaths", "years", "ages")


def read_exits(
    sql: Session, until: date, episodes: str = "internal.episodes", *, ends_at_next: bool = True
) -> pl.DataFrame:
    """Return the rows of follow_up_exits, for the tumours in the table `episodes`."""
    months = np.arange(12 * ALL_YEARS, dtype=np.int32)
    intervals = np.searchsorted(START_MONTHS, months, side="right") - 1
    sql.share("follow_up_months", pl.DataFrame({"month": months, "interval_number": intervals}))
    return sql.frame(
        f"FROM follow_up_exits('{episodes}', DATE '{until}', {EARLY_MONTHS}, {ends_at_next})"
    )


def cells_in(exits: pl.DataFrame) -> Cells:
    """Return the deaths and person-years of some of those rows, all of known age."""
    return cells_of(Exits(*(exits[name].to_numpy() for name in _COLUMNS)))
