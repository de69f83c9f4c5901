"""Lays out the strata that every analysis reports by."""

from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL
from prevdb._strata.size import refuse_too_many_cells


def build_strata(work: Work) -> None:
    refuse_too_many_cells(work)
    work.sql.fill("internal.subgroups", "all_subgroups")
    work.sql.run(
        "CREATE TEMP TABLE profile_members AS "
        "FROM internal.profiles JOIN internal.profile_categories USING (profile_id)"
    )
    work.sql.fill("internal.subgroup_profiles", "subgroup_members('profile_members')")
    work.sql.fill("internal.subgroup_series", "subgroup_members('internal.population_series')")
    work.sql.fill("internal.strata", "all_strata")


def build_profiles(work: Work) -> None:
    work.sql.fill(
        "internal.profiles",
        "(SELECT profile_id, sex, region, first_year FROM with_registry_start('profile_keys'))",
    )
    breakdowns = work.settings.results.breakdowns
    columns = {ALL: f"'{ALL}'"} | {name: f"category_{i}" for i, name in enumerate(breakdowns)}
    for name, column in columns.items():
        work.sql.run(
            f"INSERT INTO internal.profile_categories SELECT profile_id, ?, {column} FROM profile_keys",
            [name],
        )
