"""The projection in the report, where it continues the trend."""

from prevdb._declarations.reporting import Reporting

REPORTING = Reporting(
    topic="Projection",
    site_tables=("trend_backtest",),
    blocks=("cards", "methods"),
)
