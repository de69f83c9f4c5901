"""The second format. Its DDL is a frozen copy, so that later changes to schema/ leave it alone."""

import re
from pathlib import Path

from alembic import op

revision = "0002"
down_revision = "0001"

# Any whole number may be a count, unless it is part of a word, date, range, share or length of time.
_COUNT = re.compile(r"(?<![\w.,\-])(?<!df )(\d+(?:,\d{3})*)(?![\w%+\-]|[.,]\d| years?\b)")


def upgrade() -> None:
    op.get_bind().exec_driver_sql(Path(__file__).with_suffix(".sql").read_text(encoding="utf-8"))
    _store_parts("warning_parts", "SELECT DISTINCT message, message FROM warnings")
    _store_parts("status_parts", "SELECT model_id, kind, status FROM models")


def parts_of(sentence: str) -> list[tuple[str, int | None]]:
    """Return the words and the possible counts of a finished sentence, which is all format 1 has."""
    pieces = enumerate(_COUNT.split(sentence))
    return [(text, int(text.replace(",", "")) if i % 2 else None) for i, text in pieces if text]


def _store_parts(table: str, query: str) -> None:
    """`query` gives the table's keys, and then the sentence."""
    connection = op.get_bind()
    rows = [
        (*keys, position, *part)
        for *keys, sentence in connection.exec_driver_sql(query).fetchall()
        for position, part in enumerate(parts_of(sentence or ""))
    ]
    if rows:
        marks = ", ".join("?" * len(rows[0]))
        connection.exec_driver_sql(f"INSERT INTO internal.{table} VALUES ({marks})", rows)
