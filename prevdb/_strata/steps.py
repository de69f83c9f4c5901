"""The steps that lay out the strata, and the tables that they give every analysis."""

from prevdb._declarations.step import Step, has_cases, has_cases_and_population
from prevdb._declarations.storage import Storage
from prevdb._inputs.steps import SITES
from prevdb._strata.ages import lay_out_ages
from prevdb._strata.denominators import build_series
from prevdb._strata.size import SIZE_SETTINGS
from prevdb._strata.subgroups import build_profiles, build_strata

PROFILES = ("internal.profiles", "internal.profile_categories")
POPULATION = ("internal.population_series", "internal.population_points")
SUBGROUPS = (
    "internal.subgroups",
    "internal.subgroup_profiles",
    "internal.subgroup_series",
    "internal.strata",
)
AGES = ("internal.ages", "internal.age_spans", "internal.span_classes", "internal.standard_shares")
# All that it takes to count by stratum and age. New figures of population leave these as they are.
STRATA_OF_COUNTS = (
    *("internal.settings", "regions", *SITES, *PROFILES),
    *("internal.subgroups", "internal.subgroup_profiles", "internal.strata"),
    *("internal.ages", "internal.age_spans", "internal.span_classes"),
)
# All that an analysis needs to report by stratum and age, with denominators.
STRATA = ("internal.settings", "regions", *SITES, *PROFILES, *POPULATION, *SUBGROUPS, *AGES)

STEPS = (
    Step(
        name="profiles",
        title="Laying out the strata",
        run=build_profiles,
        needs=("internal.settings", "regions", "case_combinations"),
        makes=(*PROFILES, "profile_keys"),
        settings=("results.breakdowns",),
        is_on=has_cases,
        is_check=True,
    ),
    Step(
        name="denominators",
        title="Laying out the population",
        run=build_series,
        needs=(
            "internal.settings",
            "regions",
            "populations",
            "internal.population_reference",
            "total_regions",
            "case_years",
            *PROFILES,
        ),
        makes=POPULATION,
        settings=("registry", "results.breakdowns"),
        is_on=has_cases_and_population,
        is_check=True,
        warns_as="strata",
    ),
    Step(
        name="strata",
        title="Laying out the totals",
        run=build_strata,
        needs=("case_combinations", "regions", *SITES, *PROFILES, *POPULATION),
        makes=SUBGROUPS,
        settings=SIZE_SETTINGS,
        is_on=has_cases,
        is_check=True,
    ),
    Step(
        name="ages",
        title="Laying out the age groups",
        run=lay_out_ages,
        needs=("case_combinations", "populations", "standard_populations", *POPULATION),
        makes=AGES,
        settings=("results.age_groups", "results.standards"),
        is_on=has_cases,
        is_check=True,
        warns_as="strata",
    ),
)

STORAGE = Storage(
    results=(
        "internal.settings",
        "internal.sites",
        "internal.site_sets",
        "internal.profiles",
        "internal.profile_categories",
        "internal.subgroups",
        "internal.subgroup_profiles",
        "internal.strata",
        "internal.age_spans",
        "internal.ages",
        "internal.span_classes",
        "internal.standard_shares",
        "internal.population_series",
        "internal.population_points",
        "internal.subgroup_series",
    )
)
