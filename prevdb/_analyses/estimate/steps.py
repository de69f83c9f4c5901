"""What the estimate needs and makes."""

from prevdb._analyses.delay.steps import FACTORS
from prevdb._analyses.estimate.estimation import estimate
from prevdb._analyses.prevalence.steps import SURVIVORS
from prevdb._declarations.step import Step, models_of
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="estimate",
        title="Joining the parts of the estimate",
        run=estimate,
        needs=(
            *(*STRATA, *SURVIVORS, *FACTORS, "internal.area_regions"),
            *(
                "internal.incidence_counts",
                "life_tables",
                "borrowed_fits",
                "internal.complete_sums",
            ),
        ),
        makes=(
            *(
                "internal.estimated_persons",
                "internal.estimated_cases",
                "internal.estimate_is_count",
            ),
            *("internal.estimate_backtests", "internal.hazard_fits"),
            *models_of("excess_hazard", "past_incidence", "future_incidence"),
        ),
        settings=(
            *("registry", "index_dates", "prevalence", "complete_prevalence", "projection"),
            *("cases", "regions", "delay", "results.age_groups", "results.confidence"),
        ),
    ),
)
