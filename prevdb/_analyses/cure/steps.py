"""What the cure indicators need and make."""

from prevdb._analyses.cure.indicators import find_cure_indicators
from prevdb._declarations.step import Step, models_of
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="cure",
        title="Finding who is cured",
        run=find_cure_indicators,
        needs=(
            *(*STRATA, *models_of("incidence", "cure"), "internal.episodes"),
            *("internal.cure_cells", "internal.complete_cells", "borrowed_fits"),
        ),
        makes=("internal.cure_figures",),
        settings=("registry", "complete_prevalence", "results.age_groups", "results.confidence"),
        is_on=lambda settings: settings.complete_prevalence,
    ),
)
