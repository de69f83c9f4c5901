"""What every target receives: the protected views, with their types and comments."""

import logging
from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

import pyarrow as pa
from duckdb import DuckDBPyConnection

from prevdb._database.date_spans import date_spans
from prevdb._database.session import Session
from prevdb._declarations.analysis import Analysis
from prevdb._outputs.disclosure import protect
from prevdb._outputs.disclosure.rules import published_views
from prevdb._outputs.disclosure.views import columns_of, source_of, store_sources
from prevdb._outputs.opening import opened
from prevdb._outputs.results import Results

# Ends each table's comment. Only a table or file that has it is ever replaced.
SIGNATURE = "Published by prevdb."
IS_HIDDEN = (
    "True if the figures of this row are withheld: it has a small count, or would reveal one. "
    "Hidden does not mean zero."
)
_HIDDEN_NOTE = (
    "Counts under {min_count} are hidden, with further rows that would reveal them: see "
    "is_hidden. Sums of rows fall short, so use the totals."
)
_ROUNDED_NOTE = "Weighted totals are rounded to about a few people, to protect the counts in them."
_SHORT_SUMS = "Small counts are hidden, so its sums fall short: see is_hidden."
_ALL_ROUNDED_NOTE = (
    "To protect small counts, figures are rounded up or down at random: counts to multiples of "
    "{min_count}, so 0 may be a few people. Each total is rounded by itself."
)
_log = logging.getLogger("prevdb")

_COMMENTS = """
    SELECT name, column_name, comment FROM (
        SELECT database_name, schema_name, table_name AS name, column_name, comment FROM duckdb_columns()
        UNION ALL SELECT database_name, schema_name, view_name, NULL, comment FROM duckdb_views()
        UNION ALL SELECT database_name, schema_name, table_name, NULL, comment FROM duckdb_tables()
    )
    WHERE database_name = current_database() AND schema_name = 'main'
"""
_ROWS_PER_BATCH = 100_000
_LAST_REFRESH = "SELECT refresh_id, started_at FROM refreshes ORDER BY refresh_id DESC LIMIT 1"


class Column(NamedTuple):
    name: str
    type: str
    comment: str


class Table(NamedTuple):
    name: str
    comment: str
    columns: list[Column]
    source: str
    order: str
    # Conditions that part its rows in that order, so that a large table is never sorted whole.
    parts: Sequence[str]

    def query(self, part: str = "true") -> str:
        return f"FROM {self.source} WHERE {part} ORDER BY {self.order}"


@dataclass(frozen=True)
class Publication:
    connection: DuckDBPyConnection
    min_count: int
    analyses: Sequence[Analysis]
    secret: bytes | None = field(default=None, repr=False)

    def tables(self) -> list[Table]:
        doing = "Rounding counts to multiples of" if self.secret else "Hiding counts under"
        _log.info(f"{doing} {self.min_count}", extra={"step": True})
        protect(Session(self.connection), self.min_count, self.analyses, self.secret)
        views = published_views(self.analyses)
        _log.info(f"Writing {len(views)} tables", extra={"step": True})
        store_sources(self.connection, views)
        types = columns_of(self.connection)
        rows = self.connection.execute(_COMMENTS).fetchall()
        comments = {(name, column): comment or "" for name, column, comment in rows}
        [(refresh_id, started_at)] = self.connection.execute(_LAST_REFRESH).fetchall()
        origin = f"From refresh {refresh_id}, of {started_at:%Y-%m-%d %H:%M} UTC. {SIGNATURE}"
        tables = []
        for name, rules in views.items():
            own = types[f"published_{name}"]
            comments[name, "is_hidden"] = IS_HIDDEN
            if self.secret:
                form = [
                    rules.published[name] if rules.is_derived else rules.rounded[name].note,
                    _ALL_ROUNDED_NOTE.format(min_count=self.min_count),
                ]
            else:
                form = [rules.published[name], *self._notes(types[source_of(name)])]
            notes = [comments[name, None], *form, origin]
            columns = [Column(column, kind, comments[name, column]) for column, kind in own.items()]
            if rules.is_derived and not self.secret and self.min_count > 1:
                columns = [_with_warning(each, rules.harmless) for each in columns]
            order = ", ".join(key for key in rules.keys if key in own)
            parts = (
                date_spans(self.connection, rules.large[name]) if name in rules.large else ["true"]
            )
            comment = " ".join(filter(None, notes))
            tables.append(Table(name, comment, columns, f"published_{name}", order, parts))
        return tables

    def batches(self, table: Table) -> Iterator[pa.RecordBatch]:
        for part in table.parts:
            yield from self.connection.sql(table.query(part)).to_arrow_reader(_ROWS_PER_BATCH)

    def _notes(self, marks: Container[str]) -> Iterator[str]:
        if self.min_count > 1 and "is_hidden" in marks:
            yield _HIDDEN_NOTE.format(min_count=self.min_count)
        if self.min_count > 1 and "is_rounded" in marks:
            yield _ROUNDED_NOTE


@dataclass(frozen=True)
class Opener:
    """A target calls this once it has its turn, so that the last to write has the latest results."""

    results: Results
    analyses: Sequence[Analysis]

    @property
    def names(self) -> list[str]:
        return list(published_views(self.analyses))

    @contextmanager
    def __call__(self) -> Iterator[Publication]:
        with opened(self.results, self.analyses) as connection:
            secret = self.results.secret()
            yield Publication(connection, self.results.publish.min_count, self.analyses, secret)


def _with_warning(column: Column, harmless: Container[str]) -> Column:
    """Such a table is made to be summed, and a BI tool may show only the comments of its columns."""
    if column.type != "DOUBLE" or column.name in harmless:
        return column
    return column._replace(comment=f"{column.comment} {_SHORT_SUMS}")


def is_signed(comment: str | None) -> bool:
    return SIGNATURE in (comment or "")
