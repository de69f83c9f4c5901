"""What the quality checks need and make."""

from prevdb._analyses.quality.checks import check_quality
from prevdb._analyses.quality.unusual_years import warn_of_unusual_years
from prevdb._declarations.step import Step, has_cases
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
        settings=("registry", "regions"),
        is_on=has_cases,
        is_check=True,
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
