"""Stages a large table compactly. Storing each code as text would cost more than parsing the file."""

import re
from collections.abc import Sequence

import polars as pl

from prevdb._database.session import Session

SAMPLE_ROWS = 50_000
_MOST_VALUES = 1_000
_NEARBY_NUMBERS = 50


def stage_compactly(sql: Session, name: str, query: str, texts: Sequence[str]) -> set[str]:
    """Make staged_<name>, with the query's columns and a rowid. Return those that are enums.

    In a large table, `texts` columns of few values are stored as enums of those in the first rows
    and of nearby numbers. Only a row with some other value keeps its text. staged_<name> is then a
    view that hides this.
    """
    staged = f"staged_{name}"
    sql.run(f"CREATE TEMP TABLE {staged} AS {query} LIMIT {SAMPLE_ROWS}")
    if sql.value(f"SELECT count(*) FROM {staged}") < SAMPLE_ROWS:
        return set()
    codes, unseen = {}, {}
    for text in texts:
        seen = sql.rows(
            f"SELECT {text} FROM {staged} WHERE {text} IS NOT NULL "
            f"GROUP BY ALL ORDER BY count(*) DESC, {text} LIMIT {_MOST_VALUES + 1}"
        )
        if not seen:
            unseen[text] = f"{text} IS NOT NULL"
        elif len(seen) <= _MOST_VALUES:
            enum = f"{name}_{text}_seen"
            sql.run_with(
                f"CREATE OR REPLACE TEMP TYPE {enum} AS ENUM (FROM python_rows)",
                pl.DataFrame({"value": _with_nearby_numbers([value for (value,) in seen])}),
            )
            # A search, commonest value first. IN would be a join, after which threads store rows
            # in any order; and a cast that fails, even a try_cast, is very slow.
            values = f"enum_range(NULL::{enum})"
            codes[text] = f"({values}::{enum}[])[list_position({values}, {text})] AS {text}_code"
            unseen[text] = f"({text}_code IS NULL AND {text} IS NOT NULL)"
    sql.drop(staged)
    texts = list(unseen)
    if not texts:
        sql.run(f"CREATE TEMP TABLE {staged} AS {query}")
        return set()
    listed = ", ".join(texts)
    only_unseen = ", ".join(f"CASE WHEN {test} THEN {text} END" for text, test in unseen.items())
    sql.run(
        f"CREATE TEMP TABLE compact_{name} AS SELECT * EXCLUDE ({listed}), "
        f"CASE WHEN {' OR '.join(unseen.values())} THEN [{only_unseen}] END AS unseen "
        f"FROM (SELECT {', '.join(['*', *codes.values()])} FROM ({query}))"
    )
    counts = ", ".join(f"count(unseen[{place}])" for place, _ in enumerate(texts, 1))
    [n_unseen] = sql.rows(f"SELECT {counts} FROM compact_{name} WHERE unseen IS NOT NULL")
    restored = []
    for place, (text, n) in enumerate(zip(texts, n_unseen, strict=True), 1):
        known = f"{text}_code" if text in codes else "NULL::VARCHAR"
        restored.append(
            f"{f'coalesce({known}::VARCHAR, unseen[{place}])' if n else known} AS {text}"
        )
    sql.run(
        f"CREATE TEMP VIEW {staged} AS SELECT rowid, *, {', '.join(restored)} FROM compact_{name}"
    )
    return {text for text, n in zip(texts, n_unseen, strict=True) if text in codes and not n}


def _with_nearby_numbers(values: list[str]) -> list[str]:
    """A file is often in order of time, so its first rows lack later years and sequence numbers."""
    usual = next((value for value in values if re.fullmatch("[0-9]{1,4}", value)), None)
    if usual is None:
        return values
    steps = sorted(range(-min(int(usual), _NEARBY_NUMBERS), _NEARBY_NUMBERS + 1), key=abs)
    nearby = (str(int(usual) + step).zfill(len(usual)) for step in steps)
    return list(dict.fromkeys([*values, *nearby]))
