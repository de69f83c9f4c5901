"""The charts of counted prevalence."""

from collections.abc import Iterable
from datetime import date

from prevdb._outputs.report import wording
from prevdb._outputs.report.charts import (
    CURVE,
    MEASURED,
    column_chart,
    points_of,
)
from prevdb._outputs.report.contents import Row, Rows
from prevdb._outputs.report.drawing import Chart, Layer, draw
from prevdb._outputs.report.shapes import Point


def durations(rows: Rows) -> Chart | None:
    names = [wording.years(row["duration_years"]) for row in rows]
    return column_chart([("People", "main", rows, "persons")], names, "Diagnosed within", "People")


def trend(rows: Rows, backtest: Rows, name: str) -> Chart | None:
    def points(some: Iterable[Row], column: str = "persons") -> list[Point]:
        return points_of(some, column, lambda row: _time(row["index_date"]))

    past = points(row for row in rows if not row["is_projected"])
    future = points(row for row in rows if row["is_projected"])
    layers = [
        # The projection starts from the last count, whose own layer covers that point.
        Layer("Projected", "model", CURVE, past[-1:] + future if future else []),
        Layer(name, "main", CURVE, past),
        Layer("Back-test", "test", MEASURED, points(backtest, "predicted")),
    ]
    labels = {_time(row["index_date"]): wording.year_or_day(row["index_date"]) for row in rows}
    is_yearly = all(len(label) == 4 for label in labels.values())
    return draw(
        layers, labels, "End of year" if is_yearly else "Date", "People", height=260, is_zoomed=True
    )


def n_hits(tests: Rows) -> int:
    return sum(row["predicted_lower"] <= row["counted"] <= row["predicted_upper"] for row in tests)


def _time(when: date) -> float:
    return when.toordinal() / 365.25
