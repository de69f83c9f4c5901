"""Every step of a refresh, in the order that their declarations give."""

from prevdb._analyses import ANALYSES
from prevdb._inputs import steps as inputs
from prevdb._pipeline.order import in_order
from prevdb._strata import steps as strata

STEPS = in_order(
    [*inputs.STEPS, *strata.STEPS, *(step for each in ANALYSES for step in each.steps)]
)
CHECKS = [step for step in STEPS if step.is_check]
