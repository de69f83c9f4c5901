"""What the report says of the national estimates, which stand in for the counts."""

from prevdb._declarations.reporting import Reporting

REPORTING = Reporting(
    topic="National estimates",
    site_tables=("scaled_sites",),
    blocks=("adjustments", "coverage"),
)
