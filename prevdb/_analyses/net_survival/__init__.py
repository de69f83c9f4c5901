"""Observed and net survival, by cohort and period, by age and age-standardised."""

from prevdb._analyses.net_survival.publishing import PUBLISHING
from prevdb._analyses.net_survival.report import REPORTING
from prevdb._analyses.net_survival.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="net_survival",
    rank=65,
    steps=STEPS,
    storage=Storage(results=("internal.net_survival_cells",)),
    publishing=PUBLISHING,
    reporting=REPORTING,
)
