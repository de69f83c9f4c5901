"""Turns `populations` into series that can be interpolated, and says where they fall short."""

from collections.abc import Mapping
from itertools import groupby

import polars as pl

from prevdb._database.quoting import identifier
from prevdb._declarations.work import Work
from prevdb._errors import InputError
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._strata.region_years import settle_region_years
from prevdb._wording import listed


def build_series(work: Work) -> None:
    left_out, absences = settle_region_years(work)
    left_out |= {region for (region,) in work.sql.rows("FROM total_regions")}
    work.sql.share("regions_left_out", pl.DataFrame({"region": [*left_out]}, {"region": pl.String}))
    _check_regions(work, left_out)
    columns = {column for column, *_ in work.sql.rows("DESCRIBE populations")}
    split = [name for name in work.settings.results.breakdowns if name in columns]
    categories = {ALL: f"'{ALL}'"} | {name: identifier(name) for name in split}
    work.sql.run(
        "CREATE TEMP TABLE population_figures AS "
        + " UNION ALL ".join(
            f"SELECT year::DOUBLE AS year, sex, region, ?::VARCHAR AS breakdown, {column} AS category, "
            "age, population FROM populations ANTI JOIN regions_left_out USING (region)"
            for column in categories.values()
        ),
        list(categories),
    )
    if absences:
        work.sql.share("region_absences", pl.DataFrame(absences))
        work.sql.share("added_figures", work.sql.frame("FROM figures_of_absent_regions"))
        work.sql.fill("population_figures", "added_figures")
    work.sql.fill("internal.population_series", "all_population_series")
    work.sql.fill("internal.population_points", "all_population_points")
    for region in work.sql.frame("FROM regions_without_cases")["region"]:
        work.warn(
            "region_without_cases",
            f"The region {region} has a population but no cases, and lowers the proportions of all "
            "regions. If it has no registry, say so in [regions].",
        )


def warn_of_gaps(work: Work, times: Mapping[str, float], to_add: str = "a year") -> None:
    """Warn where the population is missing, or not interpolated. `times` are decimal years by name."""
    gaps: dict[tuple[bool, str], list[str]] = {}
    found = work.sql.rows("FROM population_gaps(?)", [list(times.values())])
    for name, time in times.items():
        rows = [row for gap_time, *row in found if gap_time == time]
        for is_missing, own in groupby(rows, lambda row: row[0]):
            series = [" ".join(key for key in keys if key != ALL) for _, *keys in own]
            gaps.setdefault((is_missing, listed(series)), []).append(name)
    for (is_missing, named), names in gaps.items():
        if is_missing:
            work.warn(
                "population_missing",
                f"There is no population within a year of {listed(names)} for {named}. Their "
                "proportions, and those of the totals that hold them, are NULL.",
            )
        else:
            work.warn(
                "population_one_sided",
                f"The population lies on one side only of {listed(names)} for {named}, so the "
                f"nearest figure is used. Add {to_add} to have it interpolated.",
            )


def _check_regions(work: Work, left_out: set[str]) -> None:
    regions = work.sql.frame("SELECT DISTINCT region FROM populations ORDER BY region")["region"]
    regions = regions.filter(~regions.is_in(left_out))
    known = work.sql.frame("FROM regions")
    has_regions = regions.to_list() != [ALL]
    first_year = work.settings.registry.first_year
    is_partial = len(known.filter(pl.col("first_year").fill_null(9999) > first_year))
    if is_partial and not has_regions:
        raise InputError(
            "The population has no region column, but [regions] shows that not every region is "
            "covered in every year. Give the population by region."
        )
    if len(known) and has_regions and (extra := set(regions) - {*known["region"], UNKNOWN}):
        raise InputError(
            f"The population has regions that the regions file lacks: {listed(sorted(extra))}. "
            "Add them there, with first_year empty if they have no registry."
        )
    in_cases = set(work.sql.frame("SELECT region FROM internal.profiles")["region"]) - {ALL}
    if in_cases and not has_regions:
        work.warn(
            "population_without_regions",
            "The population has no region column, so the proportions and rates of single "
            "regions are NULL.",
        )
    if not in_cases and len(regions) > 1:
        work.warn(
            "population_regions_summed",
            f"The cases have no region, so the population's regions are summed: {listed(list(regions))}. "
            "Check that the registry covers them all.",
        )
