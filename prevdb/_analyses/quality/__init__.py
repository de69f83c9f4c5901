"""The checks that registries make before any analysis."""

from prevdb._analyses.quality.steps import STEPS
from prevdb._declarations.analysis import Analysis

ANALYSIS = Analysis(name="quality", steps=STEPS)
