"""What the report says of late reports."""

from prevdb._declarations.reporting import Reporting

REPORTING = Reporting(
    topic="New cases and late reports",
    site_tables=("delayed_prevalence",),
    blocks=("comparison",),
)
