"""New cases in the report, as reported and adjusted for delay."""

from prevdb._declarations.reporting import Reporting, Section

REPORTING = Reporting(
    totals="case_totals",
    topic="New cases and late reports",
    site_tables=("rates",),
    tables=("standard",),
    sections=(Section(name="rates", title="New cases", place=60, shows="rates"),),
    blocks=("methods",),
    code=f"{__name__}.charts",
)
