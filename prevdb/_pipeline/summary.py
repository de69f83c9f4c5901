"""Picks the few figures that a refresh reports."""

import duckdb
from duckdb import DuckDBPyConnection

from prevdb._results import Headline

_USUAL_DURATION = 5
_FIGURES = "index_date, duration_years, persons, persons_lower, persons_upper"
_EVERYONE = "site = 'all' AND sex = 'both' AND age_group = 'all'"
_ESTIMATES = f"""
    SELECT 'estimated_prevalence', basis, {_FIGURES} FROM internal.estimate_totals
    WHERE site = 'all' ORDER BY index_date, duration_years NULLS LAST
"""
_COUNT = f"""
    SELECT 'prevalence', 'counted', {_FIGURES} FROM prevalence
    WHERE {_EVERYONE} AND region = 'all' AND breakdown = 'all' AND persons IS NOT NULL
    ORDER BY index_date DESC, abs(duration_years - {_USUAL_DURATION}), duration_years LIMIT 1
"""


def read_summary(connection: DuckDBPyConnection) -> tuple[Headline, ...]:
    """Return the estimate for the last counted date and the horizon, or failing that the count."""
    try:
        rows = [Headline(*row) for row in connection.execute(_ESTIMATES).fetchall()]
    except duckdb.CatalogException:  # a database of an earlier format
        return ()
    now = _on_last_date([row for row in rows if row.basis != "projected"])
    if all(row.persons is None for row in now):
        now = [*(Headline(*row) for row in connection.execute(_COUNT).fetchall()), *now]
    return (*now, *_on_last_date([row for row in rows if row.basis == "projected"]))


def _on_last_date(rows: list[Headline]) -> list[Headline]:
    """Keep ever, and the duration nearest to the usual one, preferring those with a figure."""
    rows = [row for row in rows if row.index_date == rows[-1].index_date]
    limited = sorted(
        (row for row in rows if row.duration_years),
        key=lambda row: (row.persons is None, abs((row.duration_years or 0) - _USUAL_DURATION)),
    )
    return limited[:1] + [row for row in rows if row.duration_years is None]
