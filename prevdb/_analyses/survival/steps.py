"""What the flexible survival models need and make."""

from prevdb._analyses.survival.models import fit_flexible_models
from prevdb._declarations.step import Step, has_cases, models_of
from prevdb._inputs.steps import SITES

STEPS = (
    Step(
        name="flexible_survival",
        title="Fitting flexible survival models",
        run=fit_flexible_models,
        needs=(
            *SITES,
            "internal.profiles",
            "internal.episodes",
            "internal.lost_episodes",
            "survival_strata",
        ),
        makes=("internal.lost_models", "internal.survival_cells", *models_of("flexible_survival")),
        settings=("registry", "index_dates", "prevalence.durations", "survival"),
        is_on=lambda s: has_cases(s) and s.prevalence.lost_to_follow_up == "flexible",
        warns_as="lost_to_follow_up",
    ),
)
