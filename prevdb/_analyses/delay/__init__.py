"""Rates and prevalence adjusted for cases that have not been reported yet (Chen 2014)."""

from prevdb._analyses.delay.publishing import PUBLISHING
from prevdb._analyses.delay.report import REPORTING
from prevdb._analyses.delay.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="delay",
    rank=60,
    steps=STEPS,
    storage=Storage(
        results=(
            "internal.delay_factors",
            "internal.delay_clusters",
            "internal.delay_loadings",
            "internal.adjusted_rates",
            "internal.adjusted_prevalence",
        )
    ),
    publishing=PUBLISHING,
    reporting=REPORTING,
)
