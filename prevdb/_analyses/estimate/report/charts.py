"""The charts of the estimate."""

from collections.abc import Iterable
from datetime import date
from typing import NamedTuple

from prevdb._outputs.report import wording
from prevdb._outputs.report.charts import (
    CURVE,
    MEASURED,
    column_chart,
    points_of,
)
from prevdb._outputs.report.contents import Row, Rows
from prevdb._outputs.report.drawing import Chart, Layer, draw
from prevdb._outputs.report.shapes import Point, Slabs, Whiskers


class Part(NamedTuple):
    """`whom` finishes the words "those ..."."""

    column: str
    tone: str
    title: str
    whom: str


_PARTS = (
    Part("n_registered", "main", "In the registry", "in the registry"),
    Part("n_late", "late", "Not reported yet", "not reported yet"),
    Part("n_uncovered", "uncovered", "Uncovered regions", "in regions with no registry"),
    Part("n_before_registry", "before", "Before the registry", "diagnosed before it began"),
    Part("n_future", "model", "Future diagnoses", "still to be diagnosed"),
)
_SLAB_WIDTH = 48


def parts_in(rows: Rows) -> list[Part]:
    """Return the count, and the other parts that hold anyone."""
    return [_PARTS[0], *(part for part in _PARTS[1:] if any(row[part.column] for row in rows))]


def added(row: Row) -> list[str]:
    return [f"those {part.whom}" for part in _PARTS[1:] if row[part.column] > 0]


def parts(rows: Rows) -> Chart | None:
    if not rows:
        return None
    tops = {place: 0.0 for place, row in enumerate(rows) if row["persons"] is not None}
    layers = []
    for part in parts_in(rows):
        feet, tops = tops, {place: top + rows[place][part.column] for place, top in tops.items()}
        slabs = [Point(place, top, feet[place]) for place, top in tops.items()]
        layers.append(Layer(part.title, part.tone, (Slabs(_SLAB_WIDTH),), slabs))
    layers.append(Layer("", "ink", (Whiskers(),), points_of(rows, "persons", rows.index)))
    labels: dict[float, str] = {place: _short_name(row) for place, row in enumerate(rows)}
    return draw(layers, labels, "Years since diagnosis, and date", "People", height=230)


def _short_name(row: Row) -> str:
    years = row["duration_years"]
    return f"{f'{years} y' if years else 'Ever'}, {row['index_date'].year}"


def durations(rows: Rows) -> Chart | None:
    names = [wording.duration(row["duration_years"]) for row in rows]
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
