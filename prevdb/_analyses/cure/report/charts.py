"""The chart of the cure indicators."""

from prevdb._outputs.report.charts import age_names, column_chart
from prevdb._outputs.report.contents import Rows
from prevdb._outputs.report.drawing import Chart


def by_age(rows: Rows) -> Chart | None:
    rows = [row for row in rows if row["age_from"] is not None]
    series = [("Cured", "model", rows, "cure_fraction")]
    return column_chart(series, age_names(rows), "Age at diagnosis", "Patients who are cured, %")
