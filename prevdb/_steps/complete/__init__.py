"""Complete prevalence. `step.estimate_complete_prevalence` runs it."""
