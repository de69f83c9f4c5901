"""The chart of the childhood survivors."""

from prevdb._outputs.report.charts import age_names, column_chart
from prevdb._outputs.report.contents import Rows
from prevdb._outputs.report.drawing import Chart


def by_age(rows: Rows) -> Chart | None:
    rows = [row for row in rows if row["age_from"] is not None]
    series = [("Registered", "main", rows, "n_registered"), ("Estimated", "model", rows, "persons")]
    return column_chart(series, age_names(rows), "Age now", "People")
