"""The report's charts, each from the rows of the table that stands beside it."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date

from leather import Dots, Line

from prevdb._outputs.report import wording
from prevdb._outputs.report.contents import Row, Rows
from prevdb._outputs.report.drawing import WIDTH, Chart, Layer, draw
from prevdb._outputs.report.shapes import Band, Columns, Point, Whiskers

# Leather wants a colour, which the style sheet overrides.
_LINE, _DOTS = Line("black"), Dots("black", 2.6)
_CURVE, _MEASURED = (_LINE, Band(), _DOTS), (_DOTS, Whiskers())
_WIDEST_COLUMN = 44


def durations(rows: Rows) -> Chart | None:
    names = [wording.years(row["duration_years"]) for row in rows]
    return _columns([("People", "main", rows, "persons")], names, "Diagnosed within", "People")


def ages(rows: Rows, sexes: Sequence[str]) -> Chart | None:
    rows = [row for row in rows if row["age_from"] is not None]
    has_rates = any(row["per_100k"] for row in rows)
    column, unit = (
        ("per_100k", "Per 100,000 of that age and sex") if has_rates else ("persons", "People")
    )
    series = [(wording.SEXES[sex], sex, _of(rows, sex), column) for sex in sexes]
    return _columns(series, _age_names(_of(rows, sexes[0])), "Age", unit)


def trend(rows: Rows, backtest: Rows, name: str) -> Chart | None:
    def points(some: Iterable[Row], column: str = "persons") -> list[Point]:
        return _points(some, column, lambda row: _time(row["index_date"]))

    past = points(row for row in rows if not row["is_projected"])
    future = points(row for row in rows if row["is_projected"])
    layers = [
        # The projection starts from the last count, whose own layer covers that point.
        Layer("Projected", "model", _CURVE, past[-1:] + future if future else []),
        Layer(name, "main", _CURVE, past),
        Layer("Back-test", "test", _MEASURED, points(backtest, "predicted")),
    ]
    labels = {_time(row["index_date"]): wording.year_or_day(row["index_date"]) for row in rows}
    is_yearly = all(len(label) == 4 for label in labels.values())
    return draw(
        layers, labels, "End of year" if is_yearly else "Date", "People", height=260, is_zoomed=True
    )


def complete(rows: Rows) -> Chart | None:
    rows = [row for row in rows if row["age_from"] is not None]
    series = [("Observed", "main", rows, "observed"), ("Complete", "model", rows, "persons")]
    return _columns(series, _age_names(rows), "Age", "People")


def incidence(rows: Rows, has_delay: bool) -> Chart | None:
    def points(column: str) -> list[Point]:
        return _points(rows, column, lambda row: row["year"])

    has_rates = any(row["per_100k"] for row in rows)
    layers = [Layer("As reported", "main", _CURVE, points("per_100k" if has_rates else "cases"))]
    if has_delay:
        adjusted = points("adjusted_per_100k" if has_rates else "adjusted_cases")
        layers.insert(0, Layer("Adjusted for delay", "model", _CURVE, adjusted))
    labels = {row["year"]: str(row["year"]) for row in rows}
    unit = "New cases per 100,000" if has_rates else "New cases"
    return draw(layers, labels, "Year of diagnosis", unit, height=200, is_zoomed=True)


def survival_fit(rows: Rows, unit: str) -> Chart | None:
    labels = {0: "0"} | {row["years"]: f"{row['years']:g}" for row in rows}
    whole = {x: label for x, label in labels.items() if x % 1 == 0 or x == max(labels)}
    return draw(_fits(rows, lambda row: row["years"]), whole, "Years since diagnosis", unit)


def incidence_fit(rows: Rows) -> Chart | None:
    names = dict(sorted({row["age_from"]: wording.ages(row["age_group"]) for row in rows}.items()))
    layers = _fits(rows, lambda row: list(names).index(row["age_from"]))
    labels: dict[float, str] = dict(enumerate(names.values()))
    return draw(layers, labels, "Age at diagnosis", "First diagnoses per 100,000")


def _fits(rows: Rows, place: Callable[[Row], float]) -> list[Layer]:
    layers = []
    for sex, title in wording.SEXES.items():
        for column, shapes in (("observed", _MEASURED), ("fitted", (_LINE,))):
            name = column.capitalize() if sex == "both" else f"{title}, {column}"
            layers.append(Layer(name, sex, shapes, _points(_of(rows, sex), column, place)))
    return layers


def _columns(
    series: Sequence[tuple[str, str, Rows, str]], names: Sequence[str], x_title: str, y_title: str
) -> Chart | None:
    """Each series is a name, a tone, a row for each of `names`, and the column to draw."""
    if not names:
        return None
    slot = WIDTH / len(names)
    width = min(0.76 * slot / len(series), _WIDEST_COLUMN)
    layers = []
    for i, (name, tone, rows, column) in enumerate(series):
        shift = (i - (len(series) - 1) / 2) * width / slot
        points = [_point(row, column, place + shift) for place, row in enumerate(rows)]
        layers.append(Layer(name, tone, (Columns(width), Whiskers()), points))
    labels: dict[float, str] = dict(enumerate(names))
    return draw(layers, labels, x_title, y_title, height=150 if len(names) < 6 else 210)


def _point(row: Row, column: str, x: float) -> Point:
    value, lower, upper = row[column], row.get(f"{column}_lower"), row.get(f"{column}_upper")
    if value is None:
        return Point(x, None, is_hidden=bool(row["is_hidden"]))
    return Point(x, float(value), lower, upper)


def _points(rows: Iterable[Row], column: str, place: Callable[[Row], float]) -> list[Point]:
    return [_point(row, column, place(row)) for row in rows]


def _of(rows: Rows, sex: str) -> Rows:
    return [row for row in rows if row["sex"] == sex]


def _age_names(rows: Rows) -> list[str]:
    return [wording.ages(row["age_group"]) for row in rows]


def _time(when: date) -> float:
    return when.toordinal() / 365.25
