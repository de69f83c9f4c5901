"""The counts that complete prevalence starts from: from the cases, a table, or a refreshed database."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from prevdb._age_range import AgeRange
from prevdb._analyses.complete.cells import (
    NO_AGE,
    Cell,
    SiteCounts,
    age_classes,
    positions,
)
from prevdb._analyses.complete.warnings import warn_of_classes, warn_of_dates_outside
from prevdb._database.ymd import decimal_year
from prevdb._declarations.work import Work
from prevdb._settings.model import Registry, Settings
from prevdb._stats.arrays import Floats


class CountedSite(NamedTuple):
    """For the back-test, `whole` is the last day's count, and `later` that of its later half."""

    counts: SiteCounts
    site_id: int | None = None
    later: SiteCounts | None = None
    whole: SiteCounts | None = None


def count_first_survivors(work: Work) -> None:
    """Count by single ages, so that other age groups or a new population need no new count."""
    registry = work.settings.registry
    days = sorted({*_usable_dates(work.settings), registry.last_day})
    counts = (
        work.sql.frame(
            f"FROM first_survivor_counts(DATE '{day}', {_later_year(registry)})"
        ).with_columns(index_date=day)
        for day in days
    )
    work.sql.share("first_survivors_by_date", pl.concat(counts))


def count_cases(work: Work) -> list[CountedSite]:
    settings = work.settings
    registry, cuts = settings.registry, settings.results.age_groups
    years_at = _registry_years(work)
    n_years = registry.last_year + 1 - registry.first_year
    counted = work.sql.frame("FROM first_survivors_by_date")
    by_date = counted.partition_by("index_date", "site", as_dict=True)
    for day in years_at:
        work.sql.fill("internal.complete_populations", f"founding_populations(DATE '{day}')")
    populations = work.sql.frame("FROM internal.complete_populations")
    has_unknown = work.sql.value(
        "SELECT count(*) FROM internal.age_spans WHERE age_group = 'unknown'"
    )
    ranges = [NO_AGE] * has_unknown + age_classes(cuts)

    def tally(site: str, cells: list[Cell], days: Sequence[date], column: str) -> Floats:
        observed = np.zeros((len(days), len(cells)))
        for row, day in zip(observed, days, strict=True):
            if (people := by_date.get((day, site))) is not None:
                np.add.at(row, positions(cells, people), people[column].to_numpy())
        return observed

    sites = []
    for site_id, site, is_total, sexes, _ in work.sql.rows("FROM sites_with_sexes"):
        cells = [Cell(sex, ages) for sex in sexes for ages in ranges]
        dates, last = list(years_at), [registry.last_day]
        counts = SiteCounts(
            site,
            is_total,
            dates,
            np.array(list(years_at.values())),
            registry.first_year,
            cells,
            tally(site, cells, dates, "observed"),
            cuts,
            populations.filter(site=site),
        )
        whole = replace(
            counts,
            dates=last,
            years=np.array([n_years], float),
            observed=tally(site, cells, last, "observed"),
        )
        later = replace(
            whole,
            years=whole.years // 2,
            first_year=_later_year(registry),
            observed=tally(site, cells, last, "later"),
        )
        sites.append(CountedSite(counts, site_id, later, whole))
    return sites


def take_given_counts(work: Work) -> list[CountedSite]:
    """The counts stand at the end of the last year, in whatever classes of age they were given."""
    settings = work.settings
    registry = settings.registry
    work.sql.fill("internal.complete_populations", "given_populations")
    populations = work.sql.frame("FROM internal.complete_populations")
    given = work.sql.frame("FROM given_cells")
    totals = set(work.sql.frame("SELECT site FROM site_groups WHERE is_total")["site"])
    sites = []
    for (site,), own in given.partition_by("site", as_dict=True).items():
        cells = _cells_of(own)
        cuts = _cuts_between(settings.results.age_groups, cells)
        warn_of_classes(work, site, cells, cuts)
        counts = SiteCounts(
            site,
            site in totals,
            [registry.last_day],
            np.array([registry.last_year + 1 - registry.first_year], float),
            registry.first_year,
            cells,
            own["observed"].to_numpy()[None],
            cuts,
            populations.filter(site=site),
        )
        sites.append(CountedSite(counts))
    return sites


def read_counts(connection: DuckDBPyConnection, site: str) -> SiteCounts | None:
    """Return the counts that a refresh used for a site; None if it has no complete prevalence."""

    def of_site(query: str) -> pl.DataFrame:
        rows: pl.DataFrame = connection.sql(query, params=[site]).pl()
        return rows

    rows = of_site("FROM internal.complete_cells WHERE site = ? ORDER BY rowid")
    if rows.is_empty():
        return None
    days = rows.unique("index_date", maintain_order=True)
    cuts = of_site(
        "SELECT DISTINCT age_from FROM complete_prevalence WHERE site = ? AND age_from >= 0 ORDER BY 1"
    )
    [(first_year,)] = connection.execute("SELECT first_year FROM internal.settings").fetchall()
    return SiteCounts(
        site,
        rows["is_total_site"][0],
        days["index_date"].to_list(),
        days["registry_years"].to_numpy(),
        first_year,
        _cells_of(rows.head(len(rows) // len(days))),
        rows["observed"].to_numpy().reshape(len(days), -1),
        cuts["age_from"].to_list(),
        of_site("FROM internal.complete_populations WHERE site = ? ORDER BY rowid"),
    )


def _later_year(registry: Registry) -> int:
    """Return the first year of the registry's later half."""
    return registry.last_year + 1 - (registry.last_year + 1 - registry.first_year) // 2


def _usable_dates(settings: Settings) -> list[date]:
    earliest, last_day = date(settings.registry.first_year, 12, 31), settings.registry.last_day
    return [day for day in settings.index_dates if earliest <= day <= last_day]


def _registry_years(work: Work) -> dict[date, float]:
    """Return the registry's length on each index date that lies after its first whole year."""
    settings = work.settings
    registry = settings.registry
    dates = _usable_dates(settings)
    if left_out := [str(day) for day in settings.index_dates if day not in dates]:
        warn_of_dates_outside(work, date(registry.first_year, 12, 31), left_out)
    return {day: decimal_year(day) - registry.first_year for day in dates}


def _cells_of(rows: pl.DataFrame) -> list[Cell]:
    return [
        Cell(sex, AgeRange.stored_as(*ends))
        for sex, *ends in rows["sex", "age_from", "age_to"].rows()
    ]


def _cuts_between(cuts: Sequence[int], cells: Sequence[Cell]) -> list[int]:
    """Return those first ages of groups that split no class."""
    ranges = {cell.ages for cell in cells if cell.ages != NO_AGE}
    return [cut for cut in cuts if not any(start < cut < end for start, end in ranges)]
