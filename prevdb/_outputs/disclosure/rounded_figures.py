"""Which macros of sql/lib/publish/rounding.sql give the columns of each kind of figure."""

from collections.abc import Container
from itertools import pairwise
from typing import NamedTuple

from prevdb._declarations.rounding import Counted, Figure, Modelled, Share, Weighted

_ENDINGS = ("", "_se", "_lower", "_upper")
_SIDES = {"_lower": -1, "_upper": 1}


class Formulas(NamedTuple):
    """SQL for working values, stage by stage, and then for the published columns."""

    stages: list[dict[str, str]]
    columns: dict[str, str]


def formulas_of(figure: Figure, columns: Container[str]) -> Formulas:
    x = figure.column
    match figure:
        case Counted():
            stages, own = _counted(x)
        case Weighted():
            stages, own = _weighted(figure, f"{x}_se" in columns or bool(figure.other_errors))
        case Share():
            stages, own = _share(figure)
        case Modelled():
            stages, own = _modelled(figure)
    own = {name: value for name, value in own.items() if name == x or name in columns}
    stages.append({f"new_{name}": value for name, value in own.items()})
    shown = {name: f"new_{name}" for name in own}
    if isinstance(figure, Counted | Weighted) and figure.per:
        for end in (end for end in _ENDINGS if x + end in own):
            shown[f"per_100k{end}"] = f"internal.per_100k(new_{x}{end}, {figure.per})"
    return Formulas(stages, shown)


def _counted(x: str) -> Formulas:
    n = f"{x}_n"
    shapes, quantiles = _gamma_quantiles(x, n)
    return Formulas(
        [{n: f"rounded_count({x}, draw)"}, shapes], {x: n, f"{x}_se": f"sqrt({n})"} | quantiles
    )


def _gamma_quantiles(x: str, shape: str) -> tuple[dict[str, str], dict[str, str]]:
    """Return a stage of working values, and the quantile of each limit."""
    stage, quantiles = {}, {}
    for (end, side), own in zip(_SIDES.items(), (shape, f"{shape} + 1"), strict=True):
        stage[f"{x}_shape{end}"] = own
        stage[f"{x}_reach{end}"] = f"relative_reach(({own}), {side})"
        quantiles[x + end] = f"shown_quantile({x}_shape{end}, {x}_reach{end}, {side})"
    return stage, quantiles


def _weighted(figure: Weighted, has_se: bool) -> Formulas:
    x, count = figure.column, f"({figure.count or 'NULL::DOUBLE'})"
    # All in people: the figure as it is and as rounded, and its variance per person.
    unit, weight, y, n, d = (f"{x}_{name}" for name in ("unit", "weight", "y", "n", "d"))
    first = {unit: figure.unit, weight: f"coalesce({figure.weight}, 1)"}
    first[y] = f"{x} / ({figure.unit})"
    second = {n: f"rounded_sum({y}, {count}, {weight}, draw, second_draw)"}
    # Each part is the difference of two running totals, which are rounded alike.
    totals = [f"rounded_count({count}, draw)"]
    for i in range(1, len(figure.parts)):
        running = " + ".join([count, *figure.parts[:i]])
        totals.append(f"{x}_total_{i}")
        second[totals[-1]] = f"rounded_sum(({running}), {count}, {weight}, draw, second_draw)"
    own = {x: f"{n} * {unit}"}
    for part, (before, after) in zip(figure.parts, pairwise([*totals, n]), strict=False):
        own[part] = f"{after} - {before}"
    if not has_se:
        return Formulas([first, second], own)

    errors = {f"{x}_se": d} | {name: f"{name}_d" for name in figure.other_errors}
    third = {
        name: f"shown_dispersion(({se} / {unit}), {y}, {n}, {weight})"
        for se, name in errors.items()
    }
    own |= {se: f"sqrt({n} * {name}) * {unit}" for se, name in errors.items()}
    shapes, quantiles = _gamma_quantiles(x, f"{n} / {d}")
    for end, side in _SIDES.items():
        limit = f"{d} * {quantiles[x + end]}"
        if figure.limits != "gamma":
            wald = f"{figure.limits}_limit({n}, sqrt({n} * {d}), {side})"
            limit = f"CASE WHEN {figure.is_poisson} OR {n} < {d} THEN {limit} ELSE {wald} END"
        own[x + end] = f"({limit}) * {unit}"
    return Formulas([first, second, third, shapes], own)


def _share(figure: Share) -> Formulas:
    x = figure.column
    unit, p = f"{x}_unit", f"{x}_p"
    se = f"shown_share_se({x}_se, {unit}, second_draw)"
    return Formulas(
        [
            {unit: f"share_unit({x}, rounded_count(({figure.people}), second_draw))"},
            {p: f"on_grid({x}, (rounding_base() * {unit}), draw)"},
        ],
        {x: p, f"{x}_se": se}
        | {x + end: f"share_limit({p}, {se}, {side})" for end, side in _SIDES.items()},
    )


def _modelled(figure: Modelled) -> Formulas:
    x = figure.column
    se, y = f"{x}_coarse_se", f"{x}_y"
    step = f"modelled_step({se}, rounded_count(({figure.people}), second_draw))"
    return Formulas(
        [{se: f"on_ladder({x}_se, 4)"}, {y: f"on_grid({x}, {step}, draw)"}],
        {x: y, f"{x}_se": se}
        | {x + end: f"{y} + {se} * round(({x}{end} - {x}) / {x}_se, 1)" for end in _SIDES},
    )
