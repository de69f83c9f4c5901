"""Prevalence scaled from the regions with a registry to the whole country (NICER 2017)."""

from prevdb._analyses.national.publishing import PUBLISHING
from prevdb._analyses.national.report import REPORTING
from prevdb._analyses.national.steps import STEPS
from prevdb._declarations.analysis import Analysis
from prevdb._declarations.storage import Storage

ANALYSIS = Analysis(
    name="national",
    rank=20,
    steps=STEPS,
    storage=Storage(results=("internal.area_regions", "internal.area_populations")),
    publishing=PUBLISHING,
    reporting=REPORTING,
    headlines="national_headlines",
)
