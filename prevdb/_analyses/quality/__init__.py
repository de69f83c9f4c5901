"""The checks that registries make before any analysis."""

from prevdb._analyses.quality.publishing import PUBLISHING
from prevdb._analyses.quality.report import REPORTING
from prevdb._analyses.quality.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(
    name="quality", rank=80, steps=STEPS, publishing=PUBLISHING, reporting=REPORTING
)
