"""The childhood survivors in the report."""

from prevdb._declarations.reporting import Reporting, Section

REPORTING = Reporting(
    topic="Childhood survivors",
    site_tables=("childhood",),
    sections=(Section(name="childhood", title="Childhood", place=68, shows="childhood"),),
    code=f"{__name__}.charts",
)
