"""Lays rows of counts out as cubes."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import polars as pl

from prevdb._declarations.publishing import CountTable
from prevdb._outputs.disclosure.cube import Axes
from prevdb._stats.arrays import Flags, Floats, Integers

_TOTALS = ("all", "both")
_CELLS_AT_ONCE = 1_000_000
_MOST = 0.8


@dataclass(frozen=True)
class Stack:
    """Tables that have the same labels, one after another along the first axis."""

    axes: Axes
    # The rows that it was made from, and the cell of each.
    rows: Integers
    places: tuple[Integers, ...]
    n: Floats
    worth: Floats
    secret: Flags
    outline: Flags
    needed: Flags


def stacks(cells: pl.DataFrame, counts: CountTable, members: pl.DataFrame) -> Iterator[Stack]:
    """Tables with nothing to hide are left out."""
    names = [*counts.linking, *counts.inner]
    labels = {name: cells[name].unique().sort() for name in names}
    categories = (
        cells.select("breakdown", "category")
        .unique()
        .sort(pl.col("breakdown").replace("all", ""), "category")
    )
    labels["category"] = categories["breakdown"]
    # Numbers are much quicker to group and to place than text.
    coded = (
        cells.with_row_index("row")
        .join(categories.with_row_index("number"), on=["breakdown", "category"], nulls_equal=True)
        .select(
            *("row", "n", "worth", "is_secret", "is_outline", "is_needed"),
            *(pl.col(name).cast(pl.Enum(labels[name])).to_physical() for name in names),
            category="number",
            table=pl.col("row").min().over(counts.apart),
        )
    )
    layouts = (
        coded.group_by("table")
        .agg(pl.col(*labels).unique().sort(), pl.col("is_secret").any(), size=pl.len())
        .filter("is_secret")
        .sort("table")
        .with_columns(layout=pl.col("table").min().over(*labels))
        .select("table", "layout", part=pl.col("size").cum_sum().over("layout") // _CELLS_AT_ONCE)
    )
    for alike in coded.join(layouts, on="table").partition_by("layout", "part"):
        yield _stack(alike, labels, counts, members)


def _stack(
    cells: pl.DataFrame, all_labels: dict[str, pl.Series], counts: CountTable, members: pl.DataFrame
) -> Stack:
    numbers = {name: cells[name].unique().sort() for name in ("table", *all_labels)}
    labels = {name: every.gather(numbers[name]) for name, every in all_labels.items()}
    names = [name for name in (*counts.linking, *counts.inner) if len(labels[name]) > 1]
    axes = ("table", *names, "category")
    places = tuple(np.searchsorted(numbers[name], cells[name]) for name in axes)
    shape = [len(numbers[name]) for name in axes]
    n, worth = np.zeros((2, *shape))
    secret, detail, needed = np.zeros((3, *shape), bool)
    n[places], worth[places], secret[places] = cells["n"], cells["worth"], cells["is_secret"]
    detail[places], needed[places] = ~cells["is_outline"], cells["is_needed"]
    regular = tuple(i for i, name in enumerate(names, start=1) if name not in counts.patchy)
    n = np.where(worth.any(axis=regular, keepdims=True), n, np.nan)
    if "sex" in names and "both" in labels["sex"]:
        both = labels["sex"].to_list().index("both")
        worth = _favouring_main_sex(n, worth, names.index("sex") + 1, both)
    breakdowns = labels["category"]
    cube = Axes(
        [_members(labels[name], members.filter(axis=name)) for name in names],
        [np.flatnonzero(breakdowns == name) for name in breakdowns[1:].unique().sort()],
        sum(name in counts.linking for name in names),
    )
    return Stack(cube, cells["row"].to_numpy(), places, n, worth, secret, ~detail, needed)


def _favouring_main_sex(n: Floats, worth: Floats, axis: int, both: int) -> Floats:
    """Put a sex that is most of a cell just before `both`, so that a few men hide that instead."""
    total, total_worth = (each.take([both], axis) for each in (n, worth))
    is_main = (n >= _MOST * total) & (n < total)
    return np.divide(total * total_worth * (1 + 1e-6), n, out=worth.copy(), where=is_main)


def _members(labels: pl.Series, listed: pl.DataFrame) -> Flags:
    """Return which leaves each label holds, with leaves that no label tells apart as one."""
    if listed.is_empty():
        is_total = labels.is_in(_TOTALS).to_numpy()
        members: Flags = (np.eye(len(labels), dtype=bool) | is_total[:, None])[:, ~is_total]
        return members
    listed = listed.filter(pl.col("label").is_in(labels.to_list()))
    leaves = listed["leaf"].rank("dense").to_numpy() - 1
    members = np.zeros((len(labels), leaves.max() + 1), bool)
    members[labels.search_sorted(listed["label"]).to_numpy(), leaves] = True
    return np.unique(members, axis=1)
