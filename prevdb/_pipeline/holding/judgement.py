"""Judges a build's counts against the live database's. Nothing here touches a database."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple


class Figure(NamedTuple):
    """What is counted. None stands for all years, all regions, or all sites and sexes."""

    measure: str
    year: int | None = None
    region: str | None = None
    part: str | None = None


Tally = Mapping[Figure, float]


class Finding(NamedTuple):
    """For a gradual fall, `before` is what there would be without the recent falls."""

    figure: Figure
    before: float
    after: float
    is_gradual: bool = False


@dataclass(frozen=True)
class Leeway:
    """What the settings explain among the figures that are compared."""

    last_year: int
    are_cases_recoded: bool = False
    n_newly_excluded: int = 0
    are_regions_recoded: bool = False


class Judgement(NamedTuple):
    findings: list[Finding]
    shortfalls: dict[Figure, float]


# With fewer cases, a project is taken to be edited by hand.
_HAND_EDITED = 100
_HAND_EDITS = 20
# Corrections may take this many from any count, however small.
_CORRECTIONS = 10
# A count of at least this many that loses this share has vanished.
_VANISHED, _VANISHED_SHARE = 5, 0.8
# Falls add up from one refresh to the next, fading, until they pass this many nights' limits.
_NIGHTS, _KEPT_SHARE = 3, 0.99
# Late reports may multiply the cases of the last years, but not those of earlier ones.
_OPEN_YEARS, _REPEATED_SHARE, _REPEATED = 3, 0.75, 50
# The share that may be lost, by whether the figure is of one year and of one region.
_SHARES = {(False, False): 0.01, (True, False): 0.02, (False, True): 0.03, (True, True): 0.1}


def judge(before: Tally, after: Tally, shortfalls: Tally, leeway: Leeway) -> Judgement:
    """Compare counts by year and region. `shortfalls` are those of the live database's judgement."""
    before, after = _with_totals(before), _with_totals(after)
    is_hand_edited = 0 < before.get(Figure("cases"), 0) < _HAND_EDITED
    findings, carried = [], {}
    for figure in _comparable(before, after, leeway):
        old, new = before[figure], after.get(figure, 0)
        if figure.measure in ("population", "life_table"):
            limit = _population_share(figure, leeway) * old
            is_suspect = new == 0 or (abs(old - new) > limit and not is_hand_edited)
            fall = old - new
        else:
            fall = old - new if new >= old else max(old - new - leeway.n_newly_excluded, 0)
            limit = max(_share(figure) * old, _CORRECTIONS)
            if is_hand_edited:
                is_suspect = fall > max(old / 2, _HAND_EDITS)
            else:
                has_vanished = fall >= max(_VANISHED, _VANISHED_SHARE * old)
                is_suspect = fall > limit or has_vanished or _is_repeated(figure, old, new, leeway)
        shortfall = _KEPT_SHARE * shortfalls.get(figure, 0) + fall
        if is_suspect:
            findings.append(Finding(figure, old, new))
        elif fall > 0 and shortfall > _NIGHTS * limit and not is_hand_edited:
            findings.append(Finding(figure, new + shortfall, new, is_gradual=True))
        elif shortfall >= 0.5 and not is_hand_edited:
            carried[figure] = shortfall
    # Once someone has been told of a fall, what follows is measured from there.
    return Judgement(findings, {} if findings else carried)


def _with_totals(cells: Tally) -> Tally:
    totals: defaultdict[Figure, float] = defaultdict(float)
    for figure, n in cells.items():
        totals[figure] += n
        measure, year, region, _ = figure
        if year is not None and region is not None:
            totals[Figure(measure, year)] += n
            if measure != "population":
                totals[Figure(measure, None, region)] += n
                totals[Figure(measure)] += n
    return totals


def _comparable(before: Tally, after: Tally, leeway: Leeway) -> Iterator[Figure]:
    def is_same_region(region: str) -> bool:
        cases = Figure("cases", None, region)
        old = before.get(cases, 0)
        return abs(old - after.get(cases, 0)) < _share(cases) * old

    for figure, n in before.items():
        # Corrections empty the unknown, and the region `all` only repeats the totals.
        if not n or figure.region in ("all", "unknown") or figure.part == "unknown":
            continue
        if figure.region is None or not leeway.are_regions_recoded or is_same_region(figure.region):
            yield figure


def _share(figure: Figure) -> float:
    if figure.part is not None or figure.measure == "followed":
        return 0.1
    return _SHARES[figure.year is not None, figure.region is not None]


def _population_share(figure: Figure, leeway: Leeway) -> float:
    if figure.year is not None and figure.year > leeway.last_year:
        return 0.1  # forecasts are revised
    return 0.02 if figure.region is None else 0.05


def _is_repeated(figure: Figure, old: float, new: float, leeway: Leeway) -> bool:
    """Whether rows seem to have been exported twice."""
    is_settled = figure.year is None or figure.year <= leeway.last_year - _OPEN_YEARS
    return (
        figure.measure == "cases"
        and is_settled
        and not leeway.are_cases_recoded
        and new - old > max(_REPEATED_SHARE * old, _REPEATED)
    )
