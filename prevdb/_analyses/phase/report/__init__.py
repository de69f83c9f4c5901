"""The phases of care in the report."""

from prevdb._declarations.reporting import Reporting, Section

REPORTING = Reporting(
    topic="Phase of care",
    site_tables=("phases",),
    sections=(Section(name="phases", title="Phase of care", place=35, shows="phases"),),
    code=f"{__name__}.charts",
)
