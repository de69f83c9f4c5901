"""Rates and prevalence adjusted for cases that have not been reported yet (Chen 2014)."""

from prevdb._analyses.delay.publishing import PUBLISHING
from prevdb._analyses.delay.report import REPORTING
from prevdb._analyses.delay.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(name="delay", rank=60, steps=STEPS, publishing=PUBLISHING, reporting=REPORTING)
