"""One estimate that corrects the count for late reports, coverage and history, and projects it."""

from prevdb._analyses.estimate.publishing import PUBLISHING
from prevdb._analyses.estimate.report import REPORTING
from prevdb._analyses.estimate.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="estimate",
    rank=0,
    steps=STEPS,
    storage=Storage(
        results=(
            "internal.estimated_persons",
            "internal.estimated_cases",
            "internal.estimate_backtests",
            "internal.hazard_fits",
            "internal.estimate_is_count",
        )
    ),
    publishing=PUBLISHING,
    reporting=REPORTING,
    headlines="estimate_headlines",
)
