"""Incidence rates: crude, standardised, pooled and as ratios."""

from prevdb._analyses.rates.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(name="rates", steps=STEPS)
