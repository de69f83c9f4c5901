"""Turns `populations` into series that can be interpolated, and says where they fall short."""

from collections.abc import Mapping
from itertools import groupby

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._steps.ages import UNKNOWN_AGE
from prevdb._storage.quoting import identifier
from prevdb._storage.workspace import Workspace
from prevdb._wording import listed


def build_series(workspace: Workspace) -> list[int]:
    """Return the first ages of the classes that all the population's years and series share."""
    if workspace.settings.population is None:
        return []
    _check_regions(workspace)
    columns = {column for column, *_ in workspace.rows("DESCRIBE populations")}
    split = [name for name in workspace.settings.results.breakdowns if name in columns]
    categories = {ALL: f"'{ALL}'"} | {name: identifier(name) for name in split}
    workspace.run(
        "CREATE TEMP TABLE population_figures AS "
        + " UNION ALL ".join(
            f"SELECT year, sex, region, ?::VARCHAR AS breakdown, {column} AS category, age, population "
            "FROM populations"
            for column in categories.values()
        ),
        list(categories),
    )
    workspace.fill("internal.population_series", "all_population_series")
    workspace.fill("internal.population_points", "all_population_points")
    for region in workspace.frame("FROM regions_without_cases")["region"]:
        workspace.warn(
            "region_without_cases",
            f"The region {region} has a population but no cases, and lowers the proportions of all "
            "regions. If it has no registry, say so in [regions].",
        )
    cuts = workspace.frame("SELECT DISTINCT age FROM internal.population_points ORDER BY age")
    return cuts["age"].filter(cuts["age"] != UNKNOWN_AGE).to_list()


def warn_of_gaps(workspace: Workspace, times: Mapping[str, float]) -> None:
    """Warn where the population is missing, or not interpolated. `times` are decimal years by name."""
    gaps: dict[tuple[bool, str], list[str]] = {}
    for name, time in times.items():
        rows = workspace.rows("FROM population_gaps(?)", [time])
        for is_missing, own in groupby(rows, lambda row: row[0]):
            series = [" ".join(key for key in keys if key != ALL) for _, *keys in own]
            gaps.setdefault((is_missing, listed(series)), []).append(name)
    for (is_missing, named), names in gaps.items():
        if is_missing:
            workspace.warn(
                "population_missing",
                f"There is no population within a year of {listed(names)} for {named}. Their "
                "proportions, and those of the totals that hold them, are NULL.",
            )
        else:
            workspace.warn(
                "population_one_sided",
                f"The population lies on one side only of {listed(names)} for {named}, so the "
                "nearest figure is used. Add a year to have it interpolated.",
            )


def _check_regions(workspace: Workspace) -> None:
    regions = workspace.frame("SELECT DISTINCT region FROM populations ORDER BY region")["region"]
    known = workspace.frame("FROM regions")
    has_regions = regions.to_list() != [ALL]
    first_year = workspace.settings.registry.first_year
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
    in_cases = set(workspace.frame("SELECT region FROM internal.profiles")["region"]) - {ALL}
    if in_cases and not has_regions:
        workspace.warn(
            "population_without_regions",
            "The population has no region column, so the proportions and rates of single "
            "regions are NULL.",
        )
    if not in_cases and len(regions) > 1:
        workspace.warn(
            "population_regions_summed",
            f"The cases have no region, so the population's regions are summed: {listed(list(regions))}. "
            "Check that the registry covers them all.",
        )
