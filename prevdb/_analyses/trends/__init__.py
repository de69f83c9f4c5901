"""The annual percent change in standardised incidence and prevalence."""

from prevdb._analyses.trends.publishing import PUBLISHING
from prevdb._analyses.trends.report import REPORTING
from prevdb._analyses.trends.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="trends",
    rank=55,
    steps=STEPS,
    storage=Storage(results=("internal.annual_changes",)),
    publishing=PUBLISHING,
    reporting=REPORTING,
)
