"""Makes the published views under `protection = "round"`, from what the analyses declare."""

import hashlib
from collections.abc import Iterable, Mapping

import numpy as np
import polars as pl

from prevdb._database.definitions import definitions
from prevdb._database.quoting import identifier
from prevdb._database.session import Session
from prevdb._declarations.publishing import Publishing
from prevdb._declarations.rounding import Rounding
from prevdb._outputs.disclosure.rounded_figures import formulas_of
from prevdb._outputs.disclosure.views import columns_of, define_published

_SLOTS = 2**16


def create_rounded(session: Session, secret: bytes, views: Mapping[str, Publishing]) -> None:
    """They are views, so only the rows that are read get rounded."""
    prepare_rounding(session, secret)
    columns = columns_of(session.connection)
    for name, rules in views.items():
        source = f"keyed_{name}" if f"keyed_{name}" in definitions() else name
        query = rounded_query(source, columns[name], rules.rounded[name], rules)
        define_published(session, name, query)


def prepare_rounding(session: Session, secret: bytes) -> None:
    session.share("rounding_draws", draws(secret))
    session.run("SET VARIABLE small_quantiles = (FROM small_gamma_quantiles)")
    session.run("SET VARIABLE normal_quantile = (SELECT normal_quantile FROM internal.settings)")


def draws(secret: bytes) -> pl.DataFrame:
    """Return two uniform numbers for each fingerprint. The secret itself never reaches SQL.

    Any change here changes every published figure, which lets readers average the rounding away.
    """
    stream = hashlib.shake_256(b"prevdb rounding" + secret).digest(8 * _SLOTS)
    first, second = (np.frombuffer(stream, "<u4").reshape(_SLOTS, 2).T + 0.5) / 2**32
    return pl.DataFrame({"slot": np.arange(_SLOTS), "draw": first, "second_draw": second})


def rounded_query(source: str, types: Mapping[str, str], rule: Rounding, rules: Publishing) -> str:
    """`types` has the columns of the database's view."""
    labels = ", ".join(["''", *map(identifier, rule.labels)])
    slot = f"slot_of(coalesce({rule.fingerprint}, text_fingerprint(concat_ws('|', {labels}))))"
    query = f"FROM (SELECT *, {slot} AS slot FROM {source}) LEFT JOIN rounding_draws USING (slot)"
    safe = {c: identifier(c) for c in (*rules.keys, *rules.harmless) if c in types}
    safe |= {column: identifier(column) for column in rule.kept}
    safe |= {column: f"two_digits({identifier(column)})" for column in rule.coarse}
    formulas = [formulas_of(figure, types) for figure in rule.figures]
    # Each stage reads the one before, so that no expression is worked out twice.
    for stage in range(max((len(each.stages) for each in formulas), default=0)):
        own = {k: v for each in formulas for one in each.stages[stage:][:1] for k, v in one.items()}
        query = f"SELECT *, {_listed(own.items())} FROM ({query})"
    for each in formulas:
        safe |= each.columns
    query = f"SELECT {_listed(safe.items())} FROM ({query})"
    values = {column: identifier(column) for column in safe} | dict(rule.derived)
    shown = [
        (column, f"({values.get(column, 'NULL')})::{kind}")
        for column, kind in types.items()
        if column not in rule.left_out
    ]
    if rule.has_is_hidden:
        shown.append(("is_hidden", "false"))
    return f"SELECT {_listed(shown)} FROM ({query})"


def _listed(values: Iterable[tuple[str, str]]) -> str:
    return ", ".join(f"{value} AS {identifier(name)}" for name, value in values)
