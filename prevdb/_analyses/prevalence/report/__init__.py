"""Counted prevalence in the report, by duration and over time."""

from prevdb._declarations.reporting import Lead, Reporting, Section

REPORTING = Reporting(
    topic="Counting",
    related_warnings=("strata",),
    site_tables=("main_duration", "durations", "counted_durations", "ages", "trend"),
    lead=Lead(scope="main_window", main="main_duration", by_age="ages", by_duration="durations"),
    sections=(
        Section(name="durations", title="Duration", place=10, shows="durations"),
        Section(name="trend", title="Trend", place=40, shows="trend", least=2),
    ),
    blocks=("counting",),
    code=f"{__name__}.charts",
)
