"""Everyone alive who was diagnosed as a child, those from before the registry included."""

from prevdb._analyses.childhood.publishing import PUBLISHING
from prevdb._analyses.childhood.report import REPORTING
from prevdb._analyses.childhood.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="childhood",
    rank=46,
    steps=STEPS,
    storage=Storage(results=("internal.childhood_persons",)),
    publishing=PUBLISHING,
    reporting=REPORTING,
)
