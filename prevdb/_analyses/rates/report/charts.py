"""The chart of new cases."""

from prevdb._outputs.report.charts import (
    CURVE,
    points_of,
)
from prevdb._outputs.report.contents import Rows
from prevdb._outputs.report.drawing import Chart, Layer, draw
from prevdb._outputs.report.shapes import Point


def incidence(rows: Rows, has_delay: bool) -> Chart | None:
    def points(column: str) -> list[Point]:
        return points_of(rows, column, lambda row: row["year"])

    has_rates = any(row["per_100k"] for row in rows)
    layers = [Layer("As reported", "main", CURVE, points("per_100k" if has_rates else "cases"))]
    if has_delay:
        adjusted = points("adjusted_per_100k" if has_rates else "adjusted_cases")
        layers.insert(0, Layer("Adjusted for delay", "model", CURVE, adjusted))
    labels = {row["year"]: str(row["year"]) for row in rows}
    unit = "New cases per 100,000" if has_rates else "New cases"
    return draw(layers, labels, "Year of diagnosis", unit, height=200, is_zoomed=True)
