"""Prevalence by phase of care: initial, continuing and end of life."""

from prevdb._analyses.phase.publishing import PUBLISHING
from prevdb._analyses.phase.report import REPORTING
from prevdb._analyses.phase.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="phase",
    rank=45,
    steps=STEPS,
    storage=Storage(results=("internal.phase_dates", "internal.phase_cells")),
    publishing=PUBLISHING,
    reporting=REPORTING,
)
