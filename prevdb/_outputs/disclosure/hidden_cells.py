"""Lays the counts of the views out as cubes, and stores which of their cells are hidden."""

from collections.abc import Iterator, Sequence

import numpy as np
import polars as pl
from duckdb import DuckDBPyConnection

from prevdb._database.session import Session
from prevdb._declarations.publishing import Counts, CountTable
from prevdb._outputs.disclosure.count_tables import count_tables
from prevdb._outputs.disclosure.cube import Axes
from prevdb._outputs.disclosure.suppression import suppress
from prevdb._stats.arrays import Flags, Floats

_TOTALS = ("all", "both")
_CELLS_AT_ONCE = 2_000_000
_MOST = 0.8


def hide_cells(session: Session, shares: Sequence[Counts]) -> None:
    """Store each table of counts with `is_hidden`, and `holds_hidden` for the totals of those."""
    connection = session.connection
    session.create("is_small_count")
    for counts, own in count_tables(shares):
        members = _read_members(session, own)
        union = " UNION ALL BY NAME ".join(f"FROM {share.view}" for share in own)
        session.run(f"CREATE OR REPLACE TEMP TABLE unmarked AS {union}")
        cells = _read(connection, counts)
        hidden, holding = np.zeros((2, len(cells)), bool)
        for stack in _stacks(cells, counts):
            rows = stack["row"].to_numpy()
            hidden[rows], holding[rows] = _mark(stack, counts, members)
        session.run_with(
            f"CREATE OR REPLACE TEMP TABLE {counts.marks} AS FROM unmarked POSITIONAL JOIN python_rows",
            pl.DataFrame({"is_hidden": hidden, "holds_hidden": holding}),
        )
    session.drop("unmarked")


def _read_members(session: Session, shares: Sequence[Counts]) -> pl.DataFrame:
    views = [view for share in shares for view in share.members]
    if not views:
        return pl.DataFrame(schema=dict.fromkeys(("axis", "label", "leaf"), pl.String))
    return session.frame(" UNION ".join(f"SELECT axis, label, leaf FROM {view}" for view in views))


def _read(connection: DuckDBPyConnection, counts: CountTable) -> pl.DataFrame:
    is_secret = "is_small_count(n)"
    if "is_revealing" in connection.table("unmarked").columns:
        is_secret += " OR is_revealing AND n > 0"
    columns = ", ".join([*counts.apart, *counts.inner, *counts.linking])
    has_breakdowns = "breakdown" in connection.table("unmarked").columns
    columns += (
        ", breakdown, category" if has_breakdowns else ", 'all' AS breakdown, 'all' AS category"
    )
    cells: pl.DataFrame = connection.sql(
        f"SELECT {columns}, n::DOUBLE AS n, worth, {is_secret} AS is_secret FROM unmarked"
    ).pl()
    return cells.with_row_index("row").with_columns(
        table=pl.col("row").min().over(counts.apart),
        category_label=pl.struct(pl.col("breakdown").replace("all", ""), "category").rank("dense"),
    )


def _stacks(cells: pl.DataFrame, counts: CountTable) -> Iterator[pl.DataFrame]:
    """Yield tables that have the same labels together, leaving out those with nothing to hide."""
    axes = [*counts.inner, *counts.linking, "category_label"]
    layouts = (
        cells.group_by("table")
        .agg(pl.col(axes).unique().sort(), pl.col("is_secret").any(), size=pl.len())
        .filter("is_secret")
        .sort("table")
        .with_columns(layout=pl.col("table").min().over(axes))
        .select("table", "layout", part=pl.col("size").cum_sum().over("layout") // _CELLS_AT_ONCE)
    )
    yield from cells.join(layouts, on="table").partition_by("layout", "part")


def _mark(cells: pl.DataFrame, counts: CountTable, members: pl.DataFrame) -> tuple[Flags, Flags]:
    names = [name for name in (*counts.linking, *counts.inner) if cells[name].n_unique() > 1]
    labels = {name: cells[name].unique().sort() for name in ("table", *names, "category_label")}
    shape = [len(each) for each in labels.values()]
    places = tuple(labels[name].search_sorted(cells[name]).to_numpy() for name in labels)
    n, worth, secret = np.zeros(shape), np.zeros(shape), np.zeros(shape, bool)
    n[places], worth[places], secret[places] = cells["n"], cells["worth"], cells["is_secret"]
    regular = tuple(i for i, name in enumerate(names, start=1) if name not in counts.patchy)
    n = np.where(worth.any(axis=regular, keepdims=True), n, np.nan)
    if "sex" in names and "both" in labels["sex"]:
        both = labels["sex"].to_list().index("both")
        worth = _favouring_main_sex(n, worth, names.index("sex") + 1, both)
    breakdowns = cells.unique("category_label").sort("category_label")["breakdown"]
    axes = Axes(
        [_members(labels[name], members.filter(axis=name)) for name in names],
        [np.flatnonzero(breakdowns == name) for name in breakdowns[1:].unique().sort()],
        sum(name in counts.linking for name in names),
    )
    hidden = np.array(
        [
            suppress(axes, *table, is_whole=counts.is_whole)
            for table in zip(n, secret, worth, strict=True)
        ]
    )
    return hidden[places], np.array([axes.totals_of(table) for table in hidden])[places]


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
