"""The projection in the report, among the single methods."""

from prevdb._declarations.reporting import Reporting

REPORTING = Reporting(
    topic="Projection",
    site_tables=("projected", "projection_backtest"),
    blocks=("comparison", "methods"),
)
