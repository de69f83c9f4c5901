"""Flexible parametric survival, to weight those lost to follow-up (NICER 2017)."""

from prevdb._analyses.survival.publishing import PUBLISHING
from prevdb._analyses.survival.report import REPORTING
from prevdb._analyses.survival.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="survival",
    rank=70,
    steps=STEPS,
    storage=Storage(results=("internal.survival_cells",), personal=("internal.lost_models",)),
    publishing=PUBLISHING,
    reporting=REPORTING,
)
