"""Complete prevalence, with the survivors from before the registry began (Gigli 2007)."""

from prevdb._analyses.complete.publishing import PUBLISHING
from prevdb._analyses.complete.report import REPORTING
from prevdb._analyses.complete.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(
    name="complete",
    rank=40,
    steps=STEPS,
    publishing=PUBLISHING,
    reporting=REPORTING,
    headlines="complete_headlines",
)
