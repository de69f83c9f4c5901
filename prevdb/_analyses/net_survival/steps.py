"""What net survival needs and makes."""

from prevdb._analyses.net_survival.estimation import estimate_net_survival
from prevdb._declarations.step import Step
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="net_survival",
        title="Estimating net survival",
        run=estimate_net_survival,
        needs=(*STRATA, "internal.episodes", "life_tables"),
        makes=("internal.net_survival_cells",),
        settings=("registry", "net_survival", "resources.limit_factor"),
        is_on=lambda settings: settings.net_survival,
    ),
)
