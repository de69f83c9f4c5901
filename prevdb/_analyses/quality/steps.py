"""What the quality checks need and make."""

from prevdb._analyses.quality.checks import check_quality
from prevdb._declarations.step import Step, has_cases
from prevdb._inputs.steps import LOADED_CASES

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
        makes=("data_quality",),
        settings=("registry", "regions"),
        is_on=has_cases,
        is_check=True,
    ),
)
