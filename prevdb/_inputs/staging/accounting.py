"""Records what became of every row of an input, and stops if too many are unusable."""

import logging
from collections.abc import Mapping

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.staging.stage import Staged
from prevdb._messages import Count, Message

_log = logging.getLogger("prevdb")
_MOST_KINDS_SHOWN = 8
_MOST_LINES_SHOWN = 3
# A column with more distinct faults than this may be the wrong one, and hold ids.
_MOST_VALUES_SHOWN = 20


def value_faults(staged: Staged) -> pl.DataFrame:
    """Return the rows that have an unusable value, in the form that `account` takes."""
    name = staged.input.name
    return staged.loading.sql.frame(
        f"SELECT row_id, column_name, value, reason FROM read_{name} JOIN faults_{name} USING (fault_id)"
    )


def account(
    staged: Staged, n_loaded: int, excluded: Mapping[str, int], rejected: pl.DataFrame
) -> None:
    """`excluded` counts rows by reason. `rejected` has row_id, column_name, value and reason."""
    loading, name, n_read = staged.loading, staged.input.name, staged.n_rows
    n_excluded = sum(excluded.values())
    assert n_read == n_loaded + n_excluded + len(rejected), f"rows of {name} went astray"
    rejected = _located(staged, rejected).with_columns(input=pl.lit(name))
    kinds = first_faults(rejected)
    outcomes: list[tuple[str, str | None, int]] = [("loaded", None, n_loaded)]
    outcomes += [("excluded", reason, n) for reason, n in sorted(excluded.items()) if n]
    outcomes += [
        ("rejected", f"{column}: {reason}" if column else reason, n)
        for column, reason, n in kinds.select("column_name", "reason", "n_rows").rows()
    ]
    loading.sql.store(
        "row_accounting",
        [{"input": name, "outcome": o, "reason": r, "n_rows": n} for o, r, n in outcomes],
    )
    loading.sql.store("rejected_rows", rejected)
    _log.info(
        f"{name}: {n_read:,} rows read = {n_loaded:,} loaded + {n_excluded:,} excluded "
        f"+ {len(rejected):,} rejected"
    )

    limit = loading.settings.registry.max_rejected
    summary = Message(
        Count(len(rejected)),
        " of the ",
        Count(n_read),
        f" rows of {staged.input.file} are unusable",
    )
    if len(rejected) / n_read > limit:
        raise InputError(
            f"{summary!s}, more than max_rejected = {limit:g} allows.\n"
            f"{describe_faults(kinds.head(_MOST_KINDS_SHOWN))}\n"
            "Correct the file or its mapping, or raise [registry] max_rejected."
        )
    if not n_loaded:
        reasons = "; ".join(f"{n:,} {outcome} ({why})" for outcome, why, n in outcomes[1:])
        raise InputError(
            f"No row of {staged.input.file} is left: {reasons}. Check [{name}] and [registry]."
        )
    if len(rejected):
        loading.warn("rejected_rows", Message(summary, " and are left out. See rejected_rows."))


def _located(staged: Staged, rejected: pl.DataFrame) -> pl.DataFrame:
    rejected = rejected.sort("row_id")
    places = pl.DataFrame(
        staged.locate(rejected["row_id"].to_list()),
        {"file": pl.String, "line": pl.Int64},
        orient="row",
    )
    origins = [
        (row, *place)
        for header, rows in rejected.drop_nulls("column_name")
        .group_by("column_name")
        .agg("row_id")
        .rows()
        for row, place in staged.tables[0].origins(header, rows).items()
    ]
    if origins:
        moved = pl.DataFrame(origins, {"row_id": pl.Int64, **places.schema}, orient="row")
        keyed = places.with_columns(rejected["row_id"].cast(pl.Int64))
        places = keyed.update(moved, on="row_id").sort("row_id").drop("row_id")
    return places.hstack(rejected.select(pl.col("column_name", "value", "reason").cast(pl.String)))


def first_faults(rejected: pl.DataFrame) -> pl.DataFrame:
    """Return a row for each kind of fault in `rejected_rows`, commonest first, fit for a log."""
    in_first_file = pl.col("file") == pl.first("file")
    kinds = rejected.group_by("input", "column_name", "reason", maintain_order=True).agg(
        pl.first("file", "value"),
        lines=pl.col("line").filter(in_first_file).head(_MOST_LINES_SHOWN),
        n_rows=pl.len(),
        n_values=pl.col("value").n_unique(),
    )
    # A shifted row can put an id in any column. Ids have long runs of digits; codes do not.
    is_safe = (pl.col("n_values") <= _MOST_VALUES_SHOWN) & ~pl.col("value").str.contains(r"\d{5}")
    return kinds.sort("n_rows", descending=True, maintain_order=True).select(
        *("input", "file", "lines", "column_name"),
        pl.when(is_safe).then(pl.col("value").str.head(40)).alias("value"),
        *("reason", "n_rows"),
    )


def describe_faults(kinds: pl.DataFrame) -> str:
    """Return a line for each row of `first_faults`."""
    lines = []
    for kind in kinds.rows(named=True):
        first, *others = kind["lines"]
        place = f"{kind['file']}, line {first}"
        if kind["column_name"]:
            place += f", column {kind['column_name']!r}"
        if kind["value"]:
            place += f", value {kind['value']!r}"
        extent = f"{kind['n_rows']:,} such row{'s' if kind['n_rows'] > 1 else ''}"
        more = f"; also line {' and '.join(map(str, others))}" if others else ""
        lines.append(f"  {place}: {kind['reason']} ({extent}){more}")
    return "\n".join(lines)
