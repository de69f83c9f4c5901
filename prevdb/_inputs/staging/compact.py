"""Stages a large table compactly. Storing each code as text would cost more than parsing the file."""

from collections.abc import Sequence

from prevdb._database.session import Session

SAMPLE_ROWS = 50_000
_MOST_VALUES = 2_000


def stage_compactly(sql: Session, name: str, query: str, texts: Sequence[str]) -> set[str]:
    """Make staged_<name>, with the query's columns and a rowid. Return those that are enums.

    In a large table, `texts` columns of few values are stored as enums of those in the first rows,
    and only a row with some other value keeps its text. staged_<name> is then a view that hides this.
    """
    staged = f"staged_{name}"
    sql.run(f"CREATE TEMP TABLE {staged} AS {query} LIMIT {SAMPLE_ROWS}")
    if sql.value(f"SELECT count(*) FROM {staged}") < SAMPLE_ROWS:
        return set()
    codes, unseen = {}, {}
    for text in texts:
        seen = f"SELECT DISTINCT {text} FROM {staged} WHERE {text} IS NOT NULL"
        n_values, enum = sql.value(f"SELECT count(*) FROM ({seen})"), f"{name}_{text}_seen"
        if not n_values:
            unseen[text] = f"{text} IS NOT NULL"
        elif n_values <= _MOST_VALUES:
            sql.run(f"CREATE OR REPLACE TEMP TYPE {enum} AS ENUM ({seen})")
            # A cast that fails, even a try_cast, searches all the values for one to suggest.
            is_seen = f"{text} IN (SELECT unnest(enum_range(NULL::{enum})))"
            codes[text] = f"CASE WHEN {is_seen} THEN {text}::{enum} END AS {text}_code"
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
