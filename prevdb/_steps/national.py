"""Stores the populations by which `national_prevalence` scales the counts, and says what is weak."""

from itertools import groupby

from prevdb._storage.workspace import Workspace
from prevdb._wording import listed


def estimate_national(workspace: Workspace) -> None:
    workspace.fill("internal.area_regions", "all_area_regions")
    workspace.fill("internal.area_populations", "all_area_populations")
    if workspace.settings.regions:
        _warn_of_unscaled_areas(workspace)
        _warn_of_unplaced_cases(workspace)


def _warn_of_unscaled_areas(workspace: Workspace) -> None:
    rows = workspace.rows("FROM unscaled_areas")
    for (area, has_registry), own in groupby(rows, lambda row: row[:2]):
        windows = "; ".join(f"{years} years up to {listed(days)}" for *_, years, days in own)
        if has_registry:
            workspace.warn(
                "area_not_scaled",
                f"In the area {area}, the population of some sex and age group is missing, or is 0 "
                "in the covered regions. Its national estimates, and the totals that hold them, "
                f"are NULL for: {windows}. Complete the population, or widen [results] age_groups.",
            )
        else:
            workspace.warn(
                "area_not_covered",
                f"No registry in the area {area} spans these windows, so its national estimates "
                f"and the country's are NULL: {windows}. In [regions], join it to a similar area.",
            )


def _warn_of_unplaced_cases(workspace: Workspace) -> None:
    if workspace.value(
        "SELECT count(*) FROM internal.profiles JOIN internal.area_regions USING (region) "
        "WHERE area = 'unknown'"
    ):
        workspace.warn(
            "unknown_area",
            "Some cases have no region. They are in the area unknown and in the country's figures, "
            "scaled by the country's coverage, so the figures of the other areas are too low.",
        )
