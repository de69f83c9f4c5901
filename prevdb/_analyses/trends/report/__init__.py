"""The annual percent changes in the report."""

from prevdb._declarations.reporting import Reporting, Section

REPORTING = Reporting(
    topic="Yearly change",
    site_tables=("changes",),
    sections=(Section(name="changes", title="Yearly change", place=65, shows="changes"),),
    code=f"{__name__}.charts",
)
