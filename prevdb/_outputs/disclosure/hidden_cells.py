"""Stores which cells of each table of counts are hidden."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from prevdb._database.date_spans import date_spans
from prevdb._database.session import Session
from prevdb._declarations.publishing import Counts, CountTable
from prevdb._outputs.disclosure.count_tables import count_tables
from prevdb._outputs.disclosure.stacks import Stack, stacks
from prevdb._outputs.disclosure.suppression import Suppression
from prevdb._stats.arrays import Flags


def hide_cells(session: Session, shares: Sequence[Counts], *, for_report: bool) -> None:
    """Store each table of counts with `is_hidden`, and `holds_hidden` for the totals of those.

    For the report the detail is left out, and a mark that it does not need may be true in error.
    """
    session.create("is_small_count")
    for counts, own in count_tables(shares):
        members = _read_members(session, own)
        union = " UNION ALL BY NAME ".join(f"FROM {share.view}" for share in own)
        store = f"CREATE OR REPLACE TEMP TABLE {counts.marks} AS"
        for share in own:
            session.create(share.view)
        for part in date_spans(session.connection, f"({union})") if counts.is_large else ["true"]:
            session.run(f"CREATE OR REPLACE TEMP TABLE unmarked AS FROM ({union}) WHERE {part}")
            cells = _read(session, counts, counts.reported if for_report else "true")
            hidden, holding = np.zeros((2, len(cells)), bool)
            for stack in stacks(cells, counts, members):
                hidden[stack.rows], holding[stack.rows] = _mark(stack, counts, for_report)
            kept = f"NOT ({counts.detail})" if for_report else "true"
            session.run_with(
                f"{store} FROM unmarked POSITIONAL JOIN python_rows WHERE {kept}",
                pl.DataFrame({"is_hidden": hidden, "holds_hidden": holding}),
            )
            store = f"INSERT INTO {counts.marks}"
    session.drop("unmarked")


def _read_members(session: Session, shares: Sequence[Counts]) -> pl.DataFrame:
    views = [view for share in shares for view in share.members]
    if not views:
        return pl.DataFrame(schema=dict.fromkeys(("axis", "label", "leaf"), pl.String))
    return session.frame(" UNION ".join(f"SELECT axis, label, leaf FROM {view}" for view in views))


def _read(session: Session, counts: CountTable, is_needed: str) -> pl.DataFrame:
    known = session.connection.table("unmarked").columns
    is_secret = "is_small_count(n)"
    if "is_revealing" in known:
        is_secret += " OR is_revealing AND n > 0"
    columns = [
        *(*counts.apart, *counts.inner, *counts.linking),
        "breakdown, category" if "breakdown" in known else "'all' AS breakdown, 'all' AS category",
        f"n::DOUBLE AS n, worth, {is_secret} AS is_secret, NOT ({counts.detail}) AS is_outline",
        f"coalesce({is_needed}, false) AS is_needed",
    ]
    return session.frame(f"SELECT {', '.join(columns)} FROM unmarked")


def _mark(stack: Stack, counts: CountTable, for_report: bool) -> tuple[Flags, Flags]:
    axes = stack.axes
    hidden = stack.secret | (stack.n > 0)
    for i, needed in enumerate(stack.needed):
        if not needed.any():
            continue
        outline = stack.outline[i]
        table = Suppression(
            axes, stack.n[i], stack.secret[i], stack.worth[i], outline, is_whole=counts.is_whole
        )
        if for_report and not outline.all():
            least = table.hidden_at_least
            hidden[i] = np.where(outline, least, hidden[i])
            # The detail matters only to a cell that holds nothing hidden so far.
            if (axes.totals_of(hidden[i]) == axes.totals_of(least))[needed].all():
                continue
        hidden[i] = table.hidden()
    return hidden[stack.places], axes.totals_of(hidden)[stack.places]
