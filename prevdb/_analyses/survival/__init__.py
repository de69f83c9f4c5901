"""Flexible parametric survival, to weight those lost to follow-up (NICER 2017)."""

from prevdb._analyses.survival.publishing import PUBLISHING
from prevdb._analyses.survival.report import REPORTING
from prevdb._analyses.survival.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(
    name="survival", rank=70, steps=STEPS, publishing=PUBLISHING, reporting=REPORTING
)
