"""The flexible models beside their data, in the report."""

from prevdb._declarations.reporting import Reporting

REPORTING = Reporting(
    topic="Counting",
    site_tables=("survival_fit",),
    fits=("survival_fit",),
    blocks=("fits",),
)
