"""Limited-duration prevalence, counted from the cases (Clegg 2002)."""

from prevdb._analyses.prevalence.publishing import PUBLISHING
from prevdb._analyses.prevalence.report import REPORTING
from prevdb._analyses.prevalence.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(
    name="prevalence",
    rank=10,
    steps=STEPS,
    publishing=PUBLISHING,
    reporting=REPORTING,
    headlines="prevalence_headlines",
)
