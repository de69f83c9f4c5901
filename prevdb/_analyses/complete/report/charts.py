"""The charts of complete prevalence."""

from prevdb._outputs.report import wording
from prevdb._outputs.report.charts import (
    age_names,
    column_chart,
    fit_layers,
)
from prevdb._outputs.report.contents import Rows
from prevdb._outputs.report.drawing import Chart, draw


def by_age(rows: Rows) -> Chart | None:
    rows = [row for row in rows if row["age_from"] is not None]
    series = [("Observed", "main", rows, "observed"), ("Complete", "model", rows, "persons")]
    return column_chart(series, age_names(rows), "Age", "People")


def incidence_fit(rows: Rows) -> Chart | None:
    names = dict(sorted({row["age_from"]: wording.ages(row["age_group"]) for row in rows}.items()))
    layers = fit_layers(rows, lambda row: list(names).index(row["age_from"]))
    labels: dict[float, str] = dict(enumerate(names.values()))
    return draw(layers, labels, "Age at diagnosis", "First diagnoses per 100,000")
