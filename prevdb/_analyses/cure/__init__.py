"""The cure fraction, years to cure and cured share of survivors, from the stored cure models."""

from prevdb._analyses.cure.publishing import PUBLISHING
from prevdb._analyses.cure.report import REPORTING
from prevdb._analyses.cure.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="cure",
    rank=43,
    steps=STEPS,
    storage=Storage(results=("internal.cure_figures",)),
    publishing=PUBLISHING,
    reporting=REPORTING,
)
