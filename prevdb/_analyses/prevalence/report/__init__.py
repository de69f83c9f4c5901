"""Counted prevalence in the report."""

from prevdb._declarations.reporting import Reporting

REPORTING = Reporting(
    totals="counted_totals",
    topic="Counting",
    related_warnings=("strata",),
    site_tables=("counted_durations",),
    blocks=("counting", "comparison"),
)
