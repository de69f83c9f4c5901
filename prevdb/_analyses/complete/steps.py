"""What complete prevalence needs and makes."""

from prevdb._analyses.complete.counts import count_first_survivors
from prevdb._analyses.complete.estimation import estimate_complete_prevalence
from prevdb._analyses.prevalence.steps import SURVIVORS
from prevdb._declarations.step import Step, has_cases, models_of
from prevdb._inputs.steps import SITES
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="complete_counts",
        title="Counting everyone registered",
        run=count_first_survivors,
        needs=("internal.settings", *SITES, "internal.profiles", *SURVIVORS),
        makes=("first_survivors_by_date",),
        settings=("registry", "index_dates"),
        is_on=lambda settings: settings.complete_prevalence and has_cases(settings),
    ),
    Step(
        name="complete_prevalence",
        title="Estimating complete prevalence",
        run=estimate_complete_prevalence,
        needs=(
            *STRATA,
            *SURVIVORS,
            "first_survivors_by_date",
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
