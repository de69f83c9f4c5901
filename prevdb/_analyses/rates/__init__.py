"""Incidence rates: crude, standardised, pooled and as ratios."""

from prevdb._analyses.rates.publishing import PUBLISHING
from prevdb._analyses.rates.report import REPORTING
from prevdb._analyses.rates.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(name="rates", rank=50, steps=STEPS, publishing=PUBLISHING, reporting=REPORTING)
