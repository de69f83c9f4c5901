"""Counts tumours and person-years, and stores each year's incidence rates."""

from prevdb._storage.workspace import Workspace
from prevdb._wording import listed, year_ranges


def count_rates(workspace: Workspace) -> None:
    """It reads loaded_cases, so it runs before the episodes are built."""
    workspace.create("each_year")
    workspace.fill("internal.incidence_counts", "counted_tumours")
    if workspace.settings.population is not None:
        workspace.fill("internal.person_years", "mid_year_populations")
        _warn_of_gaps(workspace)
    workspace.fill("internal.yearly_rates", "rates_by_year")
    _warn_of_late_regions(workspace)


def _warn_of_gaps(workspace: Workspace) -> None:
    for is_missing, years, names in workspace.rows("FROM person_year_gaps"):
        where = f"the middle of {year_ranges(years)} for {listed(names)}"
        if is_missing:
            workspace.warn(
                "person_years_missing",
                f"There is no population within a year of {where}. Their incidence rates, and "
                "those of the totals that hold them, are NULL.",
            )
        else:
            workspace.warn(
                "person_years_one_sided",
                f"The population lies on one side only of {where}, so incidence rates use the "
                "nearest figure. Add a year to have it interpolated.",
            )


def _warn_of_late_regions(workspace: Workspace) -> None:
    late = workspace.rows(
        "SELECT DISTINCT first_year, region FROM internal.subgroups "
        "WHERE region <> 'all' AND first_year > (SELECT first_year FROM internal.settings) "
        "ORDER BY ALL"
    )
    if late:
        workspace.warn(
            "regions_change",
            "The incidence of all regions together may jump where a region joins: "
            f"{listed([f'{region} in {year}' for year, region in late])}.",
        )
