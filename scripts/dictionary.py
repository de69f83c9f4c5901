"""Writes docs/dictionary.md from the comments that every database carries."""

import re
from collections import Counter
from pathlib import Path

import duckdb

from prevdb._database import schema
from prevdb._database.definitions import Definition, stored_in_order

PAGE = Path(__file__).parents[1] / "docs" / "dictionary.md"
INTRODUCTION = """\
# Data dictionary

Every public [view](#views), [table](#tables) and [macro](#macros), as the database's own comments
describe it. `python scripts/dictionary.py` writes this page. Objects in the schema `internal` may
change in any release.

`x±` stands for an estimate `x` with its standard error `x_se` and its limits `x_lower` and `x_upper`,
at `[results] confidence`. Nothing is rounded. What cannot be estimated is NULL, and `warnings` says why.
To see the types too:

```sql
SELECT column_name, data_type, comment FROM duckdb_columns WHERE table_name = 'prevalence';
```

## Shared columns

They mean this wherever a view or table does not say otherwise."""
SUFFIXES = ("_se", "_lower", "_upper")

Columns = dict[str, str]


def page() -> str:
    objects = _columns_by_object()
    shared = _shared(objects)
    public = [each for each in [*schema.tables(), *stored_in_order()] if each.is_public]
    parts = [INTRODUCTION, _table(shared)]
    for kind in ("VIEW", "TABLE", "MACRO"):
        parts.append(f"## {kind.title()}s")
        for each in sorted((d for d in public if d.kind == kind), key=lambda d: d.name):
            parts += [f"### `{each.name}`", _escaped(each.comment)]
            if kind == "MACRO":
                parts.append(f"Call: `{_signature(each)}`")
                continue
            columns = objects[each.name]
            parts.append(f"Columns: {_listed(columns)}")
            if own := {n: text for n, text in _described(columns) if shared.get(n) != text}:
                parts.append(_table(own))
    return "\n\n".join(parts) + "\n"


def _columns_by_object() -> dict[str, Columns]:
    with duckdb.connect() as connection:
        schema.create_tables(connection)
        schema.create_views_and_macros(connection)
        schema.add_comments(connection)
        rows = connection.execute(
            "SELECT table_name, column_name, comment FROM duckdb_columns() "
            "WHERE NOT internal AND schema_name = 'main' ORDER BY table_name, column_index"
        ).fetchall()
    objects: dict[str, Columns] = {}
    for table, column, comment in rows:
        objects.setdefault(table, {})[column] = comment
    return objects


def _described(columns: Columns) -> list[tuple[str, str]]:
    """Leave out the comments that say no more than the introduction does of `x±`."""
    plain = r"(Standard error|(Lower|Upper) confidence limit) of \w+\."
    return [(name, text) for name, text in columns.items() if not re.fullmatch(plain, text)]


def _shared(objects: dict[str, Columns]) -> Columns:
    """Return each column's usual comment, if three objects or more have it."""
    uses = Counter(pair for columns in objects.values() for pair in _described(columns))
    return dict(sorted(dict(pair for pair, n in reversed(uses.most_common()) if n >= 3).items()))


def _listed(columns: Columns) -> str:
    estimates = {name for name in columns if all(name + end in columns for end in SUFFIXES)}
    implied = {name + end for name in estimates for end in SUFFIXES}
    return ", ".join(f"`{n}{'±' * (n in estimates)}`" for n in columns if n not in implied)


def _signature(macro: Definition) -> str:
    found = re.search(rf"MACRO {macro.name}\((.*?)\)\s+AS\b", macro.sql, re.DOTALL)
    assert found, macro.name
    return f"{macro.name}({' '.join(found[1].split())})"


def _table(columns: Columns) -> str:
    rows = (f"| `{name}` | {_escaped(text)} |" for name, text in columns.items())
    return "\n".join(["| Column | Meaning |", "|---|---|", *rows])


def _escaped(text: str) -> str:
    return re.sub(r"[*|]", r"\\\g<0>", text)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
