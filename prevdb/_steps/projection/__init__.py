"""Projects incidence and prevalence, and tests the method on the registry's own last years."""

from prevdb._steps.projection.population import check_population_years
from prevdb._steps.projection.step import project

__all__ = ["check_population_years", "project"]
