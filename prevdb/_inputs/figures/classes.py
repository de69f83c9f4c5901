"""Settles where the age classes of one series begin and end, and finds those that hold others."""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from prevdb._age_range import NO_END, AgeRange

# A first class of children, such as 0-14, may be far wider than the rest.
_CHILDHOOD = 15


class Given(NamedTuple):
    age: int | None
    age_to: int | None
    kind: str
    has_value: bool


class Settled(NamedTuple):
    """Classes are known by their place in the series.

    `subtotals` gives the parts of each class that others fill exactly. Of the remaining classes
    with a value, `overlap` is the first pair to share an age, and `gap` the first ages none holds.
    """

    ranges: list[AgeRange]
    subtotals: dict[int, list[int]]
    overlap: tuple[int, int] | None
    gap: AgeRange | None


@lru_cache(maxsize=256)
def settle(classes: tuple[Given, ...]) -> Settled:
    ranges = _ranges(classes)
    left = [i for i, each in enumerate(classes) if each.has_value]
    subtotals = {}
    for i in sorted(left, key=lambda i: ranges[i].start - ranges[i].end):
        if parts := _filling(ranges[i], {ranges[j]: j for j in left if ranges[j] != ranges[i]}):
            subtotals[i] = parts
            left.remove(i)
    left.sort(key=lambda i: ranges[i])
    overlap = next(((i, j) for i, j in pairwise(left) if ranges[i].end > ranges[j].start), None)
    ends = [0, *(ranges[i].end for i in left)]
    starts = [*(ranges[i].start for i in left), NO_END]
    gap = next((AgeRange(a, b) for a, b in zip(ends, starts, strict=True) if a < b), None)
    return Settled(ranges, subtotals, overlap, gap)


def _ranges(classes: Sequence[Given]) -> list[AgeRange]:
    starts = sorted({each.age for each in classes if each.age is not None})
    ends = _ends_of_starts(starts)
    if starts and any(each.kind == "rest" for each in classes):
        ends[starts[-1]] = starts[-1] + (starts[-1] - starts[-2] if len(starts) > 1 else 1)
    ranges = {
        i: AgeRange(each.age, ends[each.age] if each.kind == "start" else each.age_to or NO_END)
        for i, each in enumerate(classes)
        if each.age is not None
    }
    # Eurostat leaves the top ages blank in years where its open class starts lower.
    reached = [own.end for i, own in ranges.items() if classes[i].has_value and own.end < NO_END]
    return [ranges.get(i, AgeRange(max(reached, default=0), NO_END)) for i in range(len(classes))]


def _ends_of_starts(starts: Sequence[int]) -> dict[int, int]:
    """A class ends where the next begins, unless that breaks a run of 1-year or 5-year steps."""
    ends = dict(pairwise([*starts, NO_END]))
    widths = [b - a for a, b in pairwise(starts)]
    usual, n_usual = Counter(widths).most_common(1)[0] if widths else (0, 0)
    if usual in (1, 5) and n_usual > len(widths) / 2:
        for i, width in enumerate(widths):
            breaks_run = usual in widths[i + 1 :] or (usual == 1 and width % 5 != 0)
            if width > usual and breaks_run and not (i == 0 and width >= _CHILDHOOD):
                ends[starts[i]] = starts[i] + usual - starts[i] % usual
    return ends


def _filling(whole: AgeRange, others: dict[AgeRange, int]) -> list[int] | None:
    """Return classes that follow one another from the start of the whole to its end."""
    paths: dict[int, list[int]] = {whole.start: []}
    for span in sorted(others):
        if span.start in paths and span.end <= whole.end:
            paths.setdefault(span.end, [*paths[span.start], others[span]])
    return paths.get(whole.end)
