"""Says where national estimates are NULL or too low."""

from itertools import groupby

from prevdb._declarations.work import Work
from prevdb._wording import listed


def warn_of_unscaled_areas(work: Work) -> None:
    rows = work.sql.rows("FROM unscaled_areas")
    for (area, has_registry), own in groupby(rows, lambda row: row[:2]):
        windows = "; ".join(f"{years} years up to {listed(days)}" for *_, years, days in own)
        if has_registry:
            work.warn(
                "area_not_scaled",
                f"In the area {area}, the population of some sex and age group is missing, or is 0 "
                "in the covered regions. Its national estimates, and the totals that hold them, "
                f"are NULL for: {windows}. Complete the population, or widen [results] age_groups.",
            )
        else:
            work.warn(
                "area_not_covered",
                f"No registry in the area {area} spans these windows, so its national estimates "
                f"and the country's are NULL: {windows}. In [regions], join it to a similar area.",
            )


def warn_of_unplaced_cases(work: Work) -> None:
    if work.sql.value(
        "SELECT count(*) FROM internal.profiles JOIN internal.area_regions USING (region) "
        "WHERE area = 'unknown'"
    ):
        work.warn(
            "unknown_area",
            "Some cases have no region. They are in the area unknown and in the country's figures, "
            "scaled by the country's coverage, so the figures of the other areas are too low.",
        )
