"""Future incidence and prevalence, with a test on the registry's own last years (NICER 2017)."""

from prevdb._analyses.projection.publishing import PUBLISHING
from prevdb._analyses.projection.report import REPORTING
from prevdb._analyses.projection.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="projection",
    rank=30,
    steps=STEPS,
    storage=Storage(results=("internal.projections",)),
    publishing=PUBLISHING,
    reporting=REPORTING,
    headlines="projection_headlines",
)
