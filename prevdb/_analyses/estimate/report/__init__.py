"""The estimate leads the report. Where there is none, its sections show the count."""

from prevdb._declarations.reporting import Lead, Reporting, Section

REPORTING = Reporting(
    totals="estimated_totals",
    topic="The estimate",
    site_tables=(
        *("main_duration", "durations", "ages", "parts", "trend"),
        *("trend_backtest", "history_backtest", "estimate_fit", "compared"),
    ),
    fits=("estimate_fit",),
    lead=Lead(scope="main_window", main="main_duration", by_age="ages", by_duration="durations"),
    sections=(
        Section(name="parts", title="Parts", place=5, shows="parts"),
        Section(name="durations", title="Duration", place=10, shows="durations"),
        Section(name="trend", title="Trend", place=40, shows="trend", least=2),
        Section(name="compared", title="Single methods", place=70, shows="compared"),
    ),
    blocks=("cards", "adjustments", "fits", "methods"),
    code=f"{__name__}.charts",
)
