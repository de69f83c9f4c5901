"""What the phases of care need and make."""

from prevdb._analyses.phase.count import split_by_phase
from prevdb._analyses.prevalence.steps import SURVIVORS
from prevdb._declarations.step import Step
from prevdb._strata.steps import STRATA

STEPS = (
    Step(
        name="phase",
        title="Splitting prevalence by phase of care",
        run=split_by_phase,
        needs=(*STRATA, *SURVIVORS, "internal.windows", "internal.prevalence_cells"),
        makes=("internal.phase_dates", "internal.phase_cells"),
        settings=("registry",),
        is_on=lambda settings: settings.phase_of_care,
    ),
)
