"""Records what became of every row of an input, and stops if too many are unusable."""

import logging
from collections.abc import Mapping

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.staging import Staged

_log = logging.getLogger("prevdb")
_MOST_KINDS_SHOWN = 8
# A column with more distinct faults than this may be the wrong one, and hold ids.
_MOST_VALUES_SHOWN = 20


def value_faults(staged: Staged) -> pl.DataFrame:
    """Return the rows that have an unusable value, in the form that `account` takes."""
    name = staged.input.name
    return staged.workspace.frame(
        f"SELECT row_id, column_name, value, reason FROM read_{name} JOIN faults_{name} USING (fault_id)"
    )


def account(
    staged: Staged, n_loaded: int, excluded: Mapping[str, int], rejected: pl.DataFrame
) -> None:
    """`excluded` counts rows by reason. `rejected` has row_id, column_name, value and reason."""
    workspace, name, n_read = staged.workspace, staged.input.name, staged.n_rows
    n_excluded = sum(excluded.values())
    assert n_read == n_loaded + n_excluded + len(rejected), f"rows of {name} went astray"
    rejected = _located(staged, rejected)
    kinds = rejected.group_by("column_name", "reason", maintain_order=True).agg(
        pl.len(), pl.first("file", "line", "value"), n_values=pl.col("value").n_unique()
    )
    outcomes: list[tuple[str, str | None, int]] = [("loaded", None, n_loaded)]
    outcomes += [("excluded", reason, n) for reason, n in sorted(excluded.items()) if n]
    outcomes += [
        ("rejected", f"{column}: {reason}" if column else reason, n)
        for column, reason, n in kinds.select("column_name", "reason", "len").rows()
    ]
    workspace.store(
        "row_accounting",
        [{"input": name, "outcome": o, "reason": r, "n_rows": n} for o, r, n in outcomes],
    )
    workspace.store("rejected_rows", rejected.with_columns(input=pl.lit(name)))
    _log.info(
        f"{name}: {n_read:,} rows read = {n_loaded:,} loaded + {n_excluded:,} excluded "
        f"+ {len(rejected):,} rejected"
    )

    limit = workspace.settings.registry.max_rejected
    summary = f"{len(rejected):,} of the {n_read:,} rows of {staged.input.file} are unusable"
    if len(rejected) / n_read > limit:
        raise InputError(
            f"{summary}, more than max_rejected = {limit:g} allows.\n{_first_faults(kinds)}\n"
            "Correct the file or its mapping, or raise [registry] max_rejected."
        )
    if not n_loaded:
        reasons = "; ".join(f"{n:,} {outcome} ({why})" for outcome, why, n in outcomes[1:])
        raise InputError(
            f"No row of {staged.input.file} is left: {reasons}. Check [{name}] and [registry]."
        )
    if len(rejected):
        workspace.warn("rejected_rows", f"{summary} and are left out. See rejected_rows.")


def _located(staged: Staged, rejected: pl.DataFrame) -> pl.DataFrame:
    rejected = rejected.sort("row_id")
    places = pl.DataFrame(
        staged.locate(rejected["row_id"].to_list()),
        {"file": pl.String, "line": pl.Int64},
        orient="row",
    )
    return places.hstack(rejected.select(pl.col("column_name", "value", "reason").cast(pl.String)))


def _first_faults(kinds: pl.DataFrame) -> str:
    lines = []
    commonest = kinds.sort("len", descending=True, maintain_order=True).head(_MOST_KINDS_SHOWN)
    for kind in commonest.rows(named=True):
        place = f"{kind['file']}, line {kind['line']}"
        if kind["column_name"]:
            place += f", column {kind['column_name']!r}"
        if kind["value"] and kind["n_values"] <= _MOST_VALUES_SHOWN:
            place += f", value {kind['value'][:40]!r}"
        lines.append(f"  {place}: {kind['reason']} ({kind['len']:,} such rows)")
    return "\n".join(lines)
