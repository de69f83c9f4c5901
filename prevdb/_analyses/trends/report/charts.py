"""The chart of the annual percent changes."""

from prevdb._outputs.report.charts import MEASURED, points_of
from prevdb._outputs.report.contents import Row, Rows
from prevdb._outputs.report.drawing import Chart, Layer, draw


def measure(row: Row) -> str:
    return f"{row['duration_years']}-year" if row["duration_years"] else "New cases"


def changes(rows: Rows) -> Chart | None:
    """Draw each measure's latest span, which comes first among its rows."""
    names = list(dict.fromkeys(map(measure, rows)))
    latest = [next(row for row in rows if measure(row) == name) for name in names]
    points = points_of(latest, "percent_per_year", latest.index)
    # Short, since a label without room is left out.
    labels: dict[float, str] = {
        place: f"{row['duration_years']} y" if row["duration_years"] else "New"
        for place, row in enumerate(latest)
    }
    layers = [Layer("Change", "main", MEASURED, points)]
    return draw(layers, labels, "New cases, and prevalence by duration", "Percent a year")
