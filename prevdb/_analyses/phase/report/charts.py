"""The chart of the phases of care."""

from prevdb._outputs.report.charts import column_chart
from prevdb._outputs.report.contents import Rows
from prevdb._outputs.report.drawing import Chart

NAMES = ("Initial", "Continuing", "End of life")


def phases(rows: Rows) -> Chart | None:
    """`rows` are the three phases of one date."""
    names = NAMES[: len(rows)]
    return column_chart([("People", "main", rows, "persons")], names, "Phase of care", "People")
