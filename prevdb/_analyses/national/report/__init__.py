"""What the report says of the national estimates."""

from prevdb._declarations.reporting import Reporting

REPORTING = Reporting(
    topic="National estimates",
    site_tables=("national",),
    blocks=("comparison", "coverage"),
)
