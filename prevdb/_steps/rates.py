"""Counts tumours and person-years, and stores each year's incidence rates."""

from prevdb._storage.workspace import Workspace


def count_rates(workspace: Workspace) -> None:
    """It reads loaded_cases, so it runs before the episodes are built."""
    workspace.fill("internal.incidence_counts", "counted_tumours")
    workspace.fill("internal.person_years", "mid_year_populations")
    workspace.fill("internal.yearly_rates", "rates_by_year")
