"""What the adjustment for reporting delay needs and makes."""

from prevdb._analyses.delay.adjustment import adjust_for_delay, find_delay_factors
from prevdb._analyses.prevalence.steps import SURVIVORS
from prevdb._declarations.step import Step, models_of
from prevdb._inputs.loading import LOADER_SETTINGS, records_of
from prevdb._inputs.steps import LOADED_CASES, SITES
from prevdb._strata.steps import STRATA

FACTORS = (
    "internal.delay_factors",
    "internal.delay_clusters",
    "internal.delay_loadings",
    "case_factors",
)

STEPS = (
    Step(
        name="delay",
        title="Finding the delay factors",
        run=find_delay_factors,
        needs=(
            *("internal.settings", *SITES, *LOADED_CASES, "case_combinations", "profile_keys"),
            *(
                f"internal.spellings/{name}"
                for name in ("regions", "cases", "population", "life_table")
            ),
        ),
        makes=(*FACTORS, *models_of("delay"), *records_of("delay")),
        settings=(*LOADER_SETTINGS, "delay"),
        files=("delay.triangle", "delay.factors"),
        is_on=lambda settings: settings.delay,
        is_check=True,
    ),
    Step(
        name="delay_adjustment",
        title="Adjusting for reporting delay",
        run=adjust_for_delay,
        needs=(
            *(*STRATA, *FACTORS, *SURVIVORS, "internal.windows", "internal.prevalence_cells"),
            *("internal.incidence_counts", "internal.person_years"),
        ),
        makes=("internal.adjusted_rates", "internal.adjusted_prevalence", "adjusted_survivors"),
        is_on=lambda settings: settings.delay,
    ),
)
