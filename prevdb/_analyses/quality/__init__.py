"""The checks that registries make before any analysis."""

from prevdb._analyses.quality.publishing import PUBLISHING
from prevdb._analyses.quality.report import REPORTING
from prevdb._analyses.quality.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="quality",
    rank=80,
    steps=STEPS,
    storage=Storage(results=("data_quality",)),
    publishing=PUBLISHING,
    reporting=REPORTING,
)
