"""Limited-duration prevalence, counted from the cases (Clegg 2002)."""

from prevdb._analyses.prevalence.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(name="prevalence", steps=STEPS)
