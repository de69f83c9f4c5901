"""Prevalence that was counted elsewhere."""
