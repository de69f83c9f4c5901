"""Future incidence and prevalence, with a test on the registry's own last years (NICER 2017)."""

from prevdb._analyses.projection.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(name="projection", steps=STEPS)
