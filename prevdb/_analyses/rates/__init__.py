"""Incidence rates: crude, standardised, pooled and as ratios."""

from prevdb._analyses.rates.publishing import PUBLISHING
from prevdb._analyses.rates.report import REPORTING
from prevdb._analyses.rates.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="rates",
    rank=50,
    steps=STEPS,
    storage=Storage(
        results=("internal.incidence_counts", "internal.person_years", "internal.yearly_rates")
    ),
    publishing=PUBLISHING,
    reporting=REPORTING,
)
