"""Complete prevalence, with the survivors from before the registry began (Gigli 2007)."""

from prevdb._analyses.complete.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(name="complete", steps=STEPS)
