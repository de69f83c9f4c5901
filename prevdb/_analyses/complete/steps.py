"""What complete prevalence needs and makes."""

from prevdb._analyses.complete.estimation import estimate_complete_prevalence
from prevdb._analyses.prevalence.steps import SURVIVORS
from prevdb._declarations.step import Step, models_of
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="complete_prevalence",
        title="Estimating complete prevalence",
        run=estimate_complete_prevalence,
        needs=(
            *STRATA,
            *SURVIVORS,
            "cases",
            "life_tables",
            "internal.given_counts",
            "site_groups/counts",
            "borrowed_fits",
        ),
        makes=(
            *models_of("incidence", "cure"),
            *("internal.incidence_cells", "internal.cure_cells", "internal.completeness_ratios"),
            *("internal.complete_cells", "internal.complete_populations", "internal.complete_sums"),
            "internal.complete_backtests",
        ),
        settings=(
            *("registry", "index_dates", "complete_prevalence"),
            *("results.age_groups", "results.confidence", "results.seed"),
        ),
        is_on=lambda settings: settings.complete_prevalence,
    ),
)
