"""Adjusts rates and prevalence for cases that have not been reported yet."""

from prevdb._steps.delay.step import adjust_for_delay, find_delay_factors

__all__ = ["adjust_for_delay", "find_delay_factors"]
