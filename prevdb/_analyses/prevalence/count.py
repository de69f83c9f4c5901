"""Counts limited-duration prevalence on each index date, with the SQL that the macros use."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import groupby

from prevdb._analyses.prevalence.warnings import (
    warn_of_early_windows,
    warn_of_late_dates,
    warn_of_unfollowed_dates,
    warn_of_weak_cells,
)
from prevdb._database.ymd import decimal_year
from prevdb._declarations.work import Work
from prevdb._strata.denominators import warn_of_gaps
from prevdb._wording import listed

_FEW_EPISODES = 20_000
_FEW_CELLS = 150_000  # for one duration


def count_survivors(work: Work) -> None:
    windows = _covered_windows(work)
    work.sql.store(
        "internal.windows",
        [{"index_date": day, "duration_years": n} for day in windows for n in windows[day]],
    )
    is_small = work.sql.value("SELECT count(*) FROM internal.episodes") <= _FEW_EPISODES
    for dates, day, durations in _batches(work, is_one_by_one=not is_small):
        work.sql.fill(
            "internal.survivor_counts",
            f"{dates}, internal.window_counts({day}, {durations}, true)",
        )


def set_against_population(work: Work) -> None:
    for dates, day, durations in _batches(work):
        for table, source in {
            "counted_windows": f"{dates}, internal.windows_of({day}, {durations}, true)",
            "counted_survivors": f"internal.survivor_counts SEMI JOIN {dates} USING (index_date)",
            "counted_denominators": f"{dates}, internal.window_denominators({day}, {durations})",
        }.items():
            work.sql.run(f"CREATE OR REPLACE TEMP TABLE {table} AS FROM {source}")
        work.sql.fill("internal.prevalence_cells", "published_cells")
        work.sql.fill("internal.standardised_prevalence", "standardised_cells")

    warn_of_gaps(work, {str(day): decimal_year(day) for day in _stored_windows(work)})
    warn_of_weak_cells(work)


def window_start(day: date, years: int) -> int:
    """Return the first calendar year that a window reaches into."""
    return (day + timedelta(days=1)).year - years


def _stored_windows(work: Work) -> dict[date, list[int]]:
    return dict(
        work.sql.rows(
            "SELECT index_date, list(duration_years ORDER BY duration_years) "
            "FROM internal.windows GROUP BY ALL ORDER BY ALL"
        )
    )


def _batches(work: Work, *, is_one_by_one: bool = False) -> Iterator[tuple[str, str, list[int]]]:
    """Yield SQL for a table of dates and for one of them, and their durations.

    Dates with few cells go together: planning each would take longer than working it out.
    """
    windows = _stored_windows(work)
    n_cells = work.sql.value("SELECT count(*) FROM internal.strata, internal.age_spans")
    size = 1 if is_one_by_one else max(1, _FEW_CELLS // max(n_cells, 1))
    for durations, group in groupby(windows, windows.__getitem__):
        days = [str(day) for day in group]
        for batch in (days[at : at + size] for at in range(0, len(days), size)):
            # A lone date is a constant, which lets DuckDB skip rows as it scans.
            day = f"DATE '{batch[0]}'" if len(batch) == 1 else "dates.index_date"
            yield f"(SELECT unnest({batch}::DATE[]) AS index_date) AS dates", day, durations


def _covered_windows(work: Work) -> dict[date, list[int]]:
    """Return the durations that can be counted on each date, and warn of the others."""
    settings = work.settings
    registry, durations = settings.registry, settings.prevalence.durations
    dates = [day for day in settings.index_dates if day <= registry.last_day]
    if late := [str(day) for day in settings.index_dates if day not in dates]:
        warn_of_late_dates(work, late)
    if unfollowed := [str(day) for day in dates if day > registry.end_of_follow_up]:
        warn_of_unfollowed_dates(work, unfollowed)
    starts = {None: registry.first_year} | dict(
        work.sql.rows(
            "SELECT DISTINCT region, first_year FROM internal.subgroups WHERE first_year > ? ORDER BY ALL",
            [registry.first_year],
        )
    )
    for region, first_year in starts.items():
        left_out = [
            f"{years} years up to {listed(early)}"
            for years in durations
            if (early := [str(day) for day in dates if window_start(day, years) < first_year])
        ]
        if left_out:
            warn_of_early_windows(work, region, first_year, left_out)
    covered = {
        day: [years for years in durations if window_start(day, years) >= registry.first_year]
        for day in dates
    }
    return {day: own for day, own in covered.items() if own}
