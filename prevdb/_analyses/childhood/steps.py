"""What the childhood survivors need and make."""

from prevdb._analyses.childhood.survivors import estimate_childhood_survivors
from prevdb._analyses.delay.steps import FACTORS
from prevdb._analyses.prevalence.steps import SURVIVORS
from prevdb._declarations.step import Step
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="childhood",
        title="Estimating childhood survivors",
        run=estimate_childhood_survivors,
        needs=(
            *(*STRATA, *SURVIVORS, *FACTORS),
            *("internal.area_regions", "internal.incidence_counts", "life_tables"),
        ),
        makes=("internal.childhood_persons",),
        settings=(
            *("registry", "index_dates", "complete_prevalence", "cases", "delay"),
            "results.confidence",
        ),
        is_on=lambda settings: settings.complete_prevalence,
    ),
)
