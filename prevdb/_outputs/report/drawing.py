"""Lays marks over leather's axes, as SVG that the report's style sheet colours."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from leather import Axis, Linear, Series, Shape
from markupsafe import Markup

from prevdb._outputs.report.shapes import Crosses, ExactScale, Point

WIDTH = 340
_TOP, _RIGHT, _BOTTOM = 28, 12, 44
_CHARACTER_WIDTH = 6.8
_STYLING = ("fill", "stroke", "stroke-width", "font-family", "font-size", "text-anchor")


class Layer(NamedTuple):
    """One series. `tone` is its class in the style sheet, and `name` its entry in the legend, if any."""

    name: str
    tone: str
    shapes: Sequence[Shape]
    points: Sequence[Point]


class Chart(NamedTuple):
    svg: Markup
    legend: list[tuple[str, str]]
    has_hidden: bool


def draw(
    layers: Sequence[Layer],
    labels: Mapping[float, str],
    x_title: str,
    y_title: str,
    *,
    height: int = 170,
    is_zoomed: bool = False,
) -> Chart | None:
    """Return a chart, or nothing if no figure but 0 can be shown.

    `labels` names places on the x axis. The y axis takes in 0 unless `is_zoomed`.
    """
    points = [point for layer in layers for point in layer.points]
    if not any(point.y for point in points):
        return None
    x_scale = ExactScale(min(labels) - 0.5, max(labels) + 0.5)
    values = [v for point in points for v in (point.y, point.lower, point.upper) if v is not None]
    low, high = min(values), max(values)
    is_zoomed = is_zoomed and high / 2 < low < high
    y_scale = Linear(low - (high - low) / 2 if is_zoomed else min(low, 0), max(high, 0))
    left = 12 + _CHARACTER_WIDTH * max(5, *(len(_tick(value)) for value in y_scale.ticks()))

    size = f"{-left} {-_TOP} {left + WIDTH + _RIGHT} {_TOP + height + _BOTTOM}"
    root = Element("svg", viewBox=size, role="img")
    if not y_scale.ticks()[0]:
        root.set("class", "from-zero")
    root.set("aria-label", f"Chart: {y_title}, by {x_title.lower()}. The table has its figures.")
    y_title += " (the axis does not start at 0)" if y_scale.ticks()[0] > 0 else ""
    x_axis = Axis(_spaced(labels, x_scale), lambda value, *_: labels[value])
    root.append(x_axis.to_svg(WIDTH, height, x_scale, "bottom"))
    root.append(Axis(tick_formatter=_tick).to_svg(WIDTH, height, y_scale, "left"))
    SubElement(root, "text", {"class": "y-title"}, x=str(-left), y="-16").text = y_title
    below = str(height + _BOTTOM - 4)
    SubElement(root, "text", {"class": "x-title"}, x=str(WIDTH / 2), y=below).text = x_title

    legend: list[tuple[str, str]] = []
    for name, tone, shapes, own in layers:
        if not own:
            continue
        group = SubElement(root, "g", {"class": f"layer {tone}"})
        if any(point.y is not None for point in own):
            series = Series(own)
            key = f"{tone} {type(shapes[0]).__name__.lower()}"
            # The data are drawn last, on top, but named first.
            if name:
                legend.insert(0 if tone == "main" else len(legend), (name, key))
            group.extend(s.to_svg(WIDTH, height, x_scale, y_scale, series, None) for s in shapes)
        if hidden := [point._replace(y=0) for point in own if point.is_hidden]:
            group.append(Crosses().to_svg(WIDTH, height, x_scale, y_scale, Series(hidden), None))
    return Chart(_markup(root), legend, any(point.is_hidden for point in points))


def _tick(value: float, *_: int) -> str:
    return f"{float(value):,.10g}"


def _spaced(labels: Mapping[float, str], scale: ExactScale) -> list[float]:
    """Keep the labels that have room."""
    room = _CHARACTER_WIDTH * max(map(len, labels.values())) + 8
    kept, last = [], -math.inf
    for place in sorted(labels):
        if (x := scale.project(place, 0, WIDTH)) - last >= room:
            kept.append(place)
            last = x
    return kept


def _markup(root: Element) -> Markup:
    """Leather styles every element and writes 28 digits, which would treble the file."""
    for element in root.iter():
        element.attrib = {
            name: re.sub(r"(?<=\.\d)\d+", "", value)
            for name, value in element.items()
            if name not in _STYLING and value != "tick"
        }
    return Markup(tostring(root, encoding="unicode"))
