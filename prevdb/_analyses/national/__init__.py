"""Prevalence scaled from the regions with a registry to the whole country (NICER 2017)."""

from prevdb._analyses.national.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(name="national", steps=STEPS)
