"""The chart of survival by age."""

from prevdb._outputs.report.charts import age_names, column_chart
from prevdb._outputs.report.contents import Rows
from prevdb._outputs.report.drawing import Chart


def by_age(rows: Rows) -> Chart | None:
    rows = [row for row in rows if row["age_from"] is not None]
    series = [("Observed", "main", rows, "observed"), ("Net", "model", rows, "net")]
    return column_chart(series, age_names(rows), "Age at diagnosis", "Percent surviving")
