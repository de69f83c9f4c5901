"""The cure indicators in the report."""

from prevdb._declarations.reporting import Reporting, Section

REPORTING = Reporting(
    topic="Cure",
    site_tables=("cure",),
    sections=(Section(name="cure", title="Cure", place=66, shows="cure"),),
    code=f"{__name__}.charts",
)
