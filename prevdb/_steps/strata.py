"""Lays out the strata and age groups that every analysis reports by."""

from prevdb._errors import InputError
from prevdb._inputs.values.labels import ALL
from prevdb._steps.ages import lay_out_ages
from prevdb._steps.denominators import build_series
from prevdb._storage.workspace import Workspace

_MOST_STRATA = 250_000


def build_strata(workspace: Workspace) -> None:
    _build_profiles(workspace)
    population_cuts = build_series(workspace)
    workspace.fill("internal.subgroups", "all_subgroups")
    n_strata = workspace.value("SELECT count(*) FROM internal.subgroups, internal.sites")
    if n_strata > _MOST_STRATA:
        raise InputError(
            f"The sites, sexes, regions and categories make {n_strata:,} strata, and the limit is "
            f"{_MOST_STRATA:,}. Merge regions in [cases.codes], or use fewer [results] breakdowns."
        )
    workspace.run(
        "CREATE TEMP TABLE profile_members AS "
        "FROM internal.profiles JOIN internal.profile_categories USING (profile_id)"
    )
    workspace.fill("internal.subgroup_profiles", "subgroup_members('profile_members')")
    workspace.fill("internal.subgroup_series", "subgroup_members('internal.population_series')")
    workspace.fill("internal.strata", "all_strata")

    n_unknown_age = workspace.value("SELECT sum(n_unknown_age) FROM case_combinations")
    has_ageless_population = workspace.value("SELECT count(*) FROM populations WHERE age IS NULL")
    lay_out_ages(workspace, population_cuts, bool(n_unknown_age or has_ageless_population))
    if n_unknown_age and population_cuts:
        workspace.warn(
            "unknown_age",
            f"{n_unknown_age:,} cases of unknown age are in the totals, but are left out of "
            "age-standardised figures.",
        )


def _build_profiles(workspace: Workspace) -> None:
    workspace.create("profile_keys")
    workspace.fill(
        "internal.profiles",
        "(SELECT profile_id, sex, region, first_year FROM with_registry_start('profile_keys'))",
    )
    breakdowns = workspace.settings.results.breakdowns
    columns = {ALL: f"'{ALL}'"} | {name: f"category_{i}" for i, name in enumerate(breakdowns)}
    for name, column in columns.items():
        workspace.run(
            f"INSERT INTO internal.profile_categories SELECT profile_id, ?, {column} FROM profile_keys",
            [name],
        )
