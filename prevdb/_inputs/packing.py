"""Stages a large table compactly. Storing each code as text would cost more than parsing the file."""

from collections.abc import Sequence

from prevdb._storage.workspace import Workspace

SAMPLE_ROWS = 50_000


def stage_packed(workspace: Workspace, name: str, query: str, texts: Sequence[str]) -> None:
    """Make staged_<name>, with the query's columns and a rowid.

    In a large table, the `texts` columns are stored as enums of the values in the first rows, and
    only a row with some other value keeps its text. staged_<name> is then a view that hides this.
    """
    staged = f"staged_{name}"
    workspace.run(f"CREATE TEMP TABLE {staged} AS {query} LIMIT {SAMPLE_ROWS}")
    if workspace.value(f"SELECT count(*) FROM {staged}") < SAMPLE_ROWS:
        return
    codes, unseen, unpacked = [], [], []
    for place, text in enumerate(texts, 1):
        seen = f"SELECT DISTINCT {text} FROM {staged} WHERE {text} IS NOT NULL"
        if workspace.rows(f"{seen} LIMIT 1"):
            workspace.run(f"CREATE OR REPLACE TEMP TYPE {name}_{text}_seen AS ENUM ({seen})")
            codes.append(f"try_cast({text} AS {name}_{text}_seen) AS {text}_code")
            unseen.append(f"({text} IS NOT NULL AND {text}_code IS NULL)")
            unpacked.append(f"coalesce({text}_code::VARCHAR, unseen[{place}]) AS {text}")
        else:
            unseen.append(f"{text} IS NOT NULL")
            unpacked.append(f"unseen[{place}] AS {text}")
    workspace.drop(staged)
    listed = ", ".join(texts)
    workspace.run(
        f"CREATE TEMP TABLE packed_{name} AS SELECT * EXCLUDE ({listed}), "
        f"CASE WHEN {' OR '.join(unseen)} THEN [{listed}] END AS unseen "
        f"FROM (SELECT {', '.join(['*', *codes])} FROM ({query}))"
    )
    workspace.run(
        f"CREATE TEMP VIEW {staged} AS SELECT rowid, *, {', '.join(unpacked)} FROM packed_{name}"
    )
