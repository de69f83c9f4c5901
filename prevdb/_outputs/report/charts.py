"""The charts of the shared sections, and the parts from which analyses make their own."""

from collections.abc import Callable, Iterable, Sequence

from leather import Dots, Line

from prevdb._outputs.report import wording
from prevdb._outputs.report.contents import Row, Rows
from prevdb._outputs.report.drawing import WIDTH, Chart, Layer, draw
from prevdb._outputs.report.shapes import Band, Columns, Point, Whiskers

# Leather wants a colour, which the style sheet overrides.
_LINE, _DOTS = Line("black"), Dots("black", 2.6)
CURVE, MEASURED = (_LINE, Band(), _DOTS), (_DOTS, Whiskers())
_WIDEST_COLUMN = 44


def ages(rows: Rows, sexes: Sequence[str]) -> Chart | None:
    rows = [row for row in rows if row["age_from"] is not None]
    has_rates = any(row["per_100k"] for row in rows)
    column, unit = (
        ("per_100k", "Per 100,000 of that age and sex") if has_rates else ("persons", "People")
    )
    series = [(wording.SEXES[sex], sex, _of(rows, sex), column) for sex in sexes]
    return column_chart(series, age_names(_of(rows, sexes[0])), "Age", unit)


def survival_curves(rows: Rows, unit: str) -> Chart | None:
    labels = {0: "0"} | {row["years"]: f"{row['years']:g}" for row in rows}
    whole = {x: label for x, label in labels.items() if x % 1 == 0 or x == max(labels)}
    return draw(fit_layers(rows, lambda row: row["years"]), whole, "Years since diagnosis", unit)


def fit_layers(rows: Rows, place: Callable[[Row], float]) -> list[Layer]:
    layers = []
    for sex, title in wording.SEXES.items():
        for column, shapes in (("observed", MEASURED), ("fitted", (_LINE,))):
            name = column.capitalize() if sex == "both" else f"{title}, {column}"
            layers.append(Layer(name, sex, shapes, points_of(_of(rows, sex), column, place)))
    return layers


def column_chart(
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


def points_of(rows: Iterable[Row], column: str, place: Callable[[Row], float]) -> list[Point]:
    return [_point(row, column, place(row)) for row in rows]


def _of(rows: Rows, sex: str) -> Rows:
    return [row for row in rows if row["sex"] == sex]


def age_names(rows: Rows) -> list[str]:
    return [wording.ages(row["age_group"]) for row in rows]
