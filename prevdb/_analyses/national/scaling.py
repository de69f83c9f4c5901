"""Stores the populations by which `national_prevalence` scales the counts."""

from prevdb._analyses.national.warnings import warn_of_unplaced_cases, warn_of_unscaled_areas
from prevdb._declarations.work import Work


def lay_out_areas(work: Work) -> None:
    work.sql.fill("internal.area_regions", "all_area_regions")


def estimate_national(work: Work) -> None:
    work.sql.fill("internal.area_populations", "all_area_populations")
    if work.settings.regions:
        warn_of_unscaled_areas(work)
        warn_of_unplaced_cases(work)
