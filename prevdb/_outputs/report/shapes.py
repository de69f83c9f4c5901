"""The marks that leather lacks. Each draws a series of Points."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element

from leather import Scale, Series, Shape


class Point(NamedTuple):
    x: float
    y: float | None
    lower: float | None = None
    upper: float | None = None
    is_hidden: bool = False


class ExactScale(Scale):  # type: ignore[misc]  # leather has no types
    """A linear scale that ends where it is told to, not at the next round number."""

    def __init__(self, start: float, end: float) -> None:
        self._start, self._length = start, end - start

    def project(self, value: float, range_min: float, range_max: float) -> float:
        return range_min + (range_max - range_min) * (value - self._start) / self._length


class _Mark(Shape):  # type: ignore[misc]
    def to_svg(
        self, width: float, height: float, x_scale: Scale, y_scale: Scale, series: Series, _: Any
    ) -> Element:
        def up(value: float | None) -> float | None:
            return None if value is None else float(y_scale.project(value, height, 0))

        points = [
            Point(x_scale.project(x, 0, width), up(y), up(lower), up(upper), is_hidden)
            for x, y, lower, upper, is_hidden in (datum.row for datum in series.data())
        ]
        path = Element("path", d="".join(self._strokes(points, floor=height)))
        path.set("class", type(self).__name__.lower())
        return path

    def _strokes(self, points: list[Point], floor: float) -> Iterator[str]:
        raise NotImplementedError


class Columns(_Mark):
    """Unlike leather's, these can stand side by side."""

    def __init__(self, width: float) -> None:
        self._width = width

    def _strokes(self, points: list[Point], floor: float) -> Iterator[str]:
        for point in points:
            if point.y is not None:
                yield f"M{point.x - self._width / 2} {floor}V{point.y}h{self._width}V{floor}z"


class Slabs(Columns):
    """The pieces of stacked columns, each from its `lower` to its `y`."""

    def _strokes(self, points: list[Point], floor: float) -> Iterator[str]:
        for point in points:
            yield from super()._strokes([point], floor if point.lower is None else point.lower)


class Whiskers(_Mark):
    def _strokes(self, points: list[Point], floor: float) -> Iterator[str]:
        for point in filter(_has_limits, points):
            yield f"M{point.x - 2} {point.lower}h4m-2 0V{point.upper}m-2 0h4"


class Band(_Mark):
    """The area between the limits, broken wherever they are missing."""

    def _strokes(self, points: list[Point], floor: float) -> Iterator[str]:
        for has_limits, group in groupby(points, _has_limits):
            if has_limits:
                run = list(group)
                outline = [f"{p.x} {p.upper}" for p in run] + [
                    f"{p.x} {p.lower}" for p in run[::-1]
                ]
                yield f"M{' '.join(outline)}z"


class Crosses(_Mark):
    """Stands in for hidden figures, under the axis, where it cannot be read as a value."""

    def _strokes(self, points: list[Point], floor: float) -> Iterator[str]:
        for point in points:
            if point.is_hidden:
                yield f"M{point.x - 3} {floor + 2}l6 6m0-6l-6 6"


def _has_limits(point: Point) -> bool:
    return point.lower is not None and point.upper is not None
