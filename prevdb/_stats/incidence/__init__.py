"""Models of incidence by age and birth cohort."""
