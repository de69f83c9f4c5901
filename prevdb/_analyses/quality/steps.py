"""What the quality checks need and make."""

from prevdb._analyses.quality.checks import check_quality
from prevdb._analyses.quality.copies import check_copies
from prevdb._analyses.quality.deaths import check_deaths
from prevdb._analyses.quality.population import check_population
from prevdb._analyses.quality.unusual_years import warn_of_unusual_years
from prevdb._declarations.step import Step, has_cases, has_cases_and_population
from prevdb._inputs.steps import LOADED_CASES
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="quality",
        title="Checking the quality of the cases",
        run=check_quality,
        needs=(
            "internal.settings",
            "regions",
            "site_groups/cases",
            "cases",
            *LOADED_CASES,
            "row_accounting/cases",
        ),
        makes=("data_quality", "incomplete_years"),
        settings=("registry", "regions", "sites"),
        is_on=has_cases,
        is_check=True,
    ),
    Step(
        name="missing_deaths",
        title="Looking for missing deaths",
        run=check_deaths,
        needs=("cases",),
        settings=("registry", "prevalence.index_dates"),
        is_on=has_cases,
        is_check=True,
        warns_as="quality",
    ),
    Step(
        name="copied_cases",
        title="Looking for copied cases",
        run=check_copies,
        needs=("cases", *LOADED_CASES),
        settings=("registry", "cases"),
        is_on=has_cases,
        is_check=True,
        warns_as="quality",
    ),
    Step(
        name="population_units",
        title="Checking the size of the population",
        run=check_population,
        needs=("populations", "case_years"),
        settings=("registry",),
        is_on=has_cases_and_population,
        is_check=True,
        warns_as="quality",
    ),
    Step(
        name="unusual_years",
        title="Looking for unusual years",
        run=warn_of_unusual_years,
        needs=(
            *(*STRATA, "internal.incidence_counts", "internal.person_years"),
            *("internal.delay_factors", "internal.delay_clusters", "incomplete_years"),
        ),
        settings=("registry", "regions", "delay"),
        is_on=has_cases,
        warns_as="quality",
    ),
)
