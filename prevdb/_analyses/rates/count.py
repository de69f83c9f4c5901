"""Counts tumours and person-years, and stores each year's incidence rates."""

from prevdb._analyses.rates.warnings import warn_of_gaps, warn_of_late_regions
from prevdb._declarations.work import Work


def count_tumours(work: Work) -> None:
    work.sql.fill("internal.incidence_counts", "counted_tumours")


def count_rates(work: Work) -> None:
    work.sql.fill("internal.person_years", "mid_year_populations")
    warn_of_gaps(work)
    work.sql.fill("internal.yearly_rates", "rates_by_year")
    warn_of_late_regions(work)
