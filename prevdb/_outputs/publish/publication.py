"""What every target receives: the protected views, with their types and comments."""

import logging
from collections.abc import Callable, Container, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from prevdb._database.connections import open_current
from prevdb._outputs.disclosure import protect
from prevdb._outputs.disclosure.views import columns_of, policy, source_of

# Ends each table's comment. Only a table or file that has it is ever replaced.
SIGNATURE = "Published by prevdb."
_log = logging.getLogger("prevdb")

_COMMENTS = """
    SELECT name, column_name, comment FROM (
        SELECT database_name, schema_name, table_name AS name, column_name, comment FROM duckdb_columns()
        UNION ALL SELECT database_name, schema_name, view_name, NULL, comment FROM duckdb_views()
        UNION ALL SELECT database_name, schema_name, table_name, NULL, comment FROM duckdb_tables()
    )
    WHERE database_name = current_database() AND schema_name = 'main'
"""
_LAST_REFRESH = "SELECT refresh_id, started_at FROM refreshes ORDER BY refresh_id DESC LIMIT 1"


class Column(NamedTuple):
    name: str
    type: str
    comment: str


class Table(NamedTuple):
    name: str
    comment: str
    columns: list[Column]
    query: str


@dataclass(frozen=True)
class Publication:
    connection: DuckDBPyConnection
    min_count: int

    def tables(self) -> list[Table]:
        _log.info(f"Hiding counts under {self.min_count}", extra={"step": True})
        names = protect(self.connection, self.min_count)
        _log.info(f"Writing {len(names)} tables", extra={"step": True})
        types = columns_of(self.connection)
        rows = self.connection.execute(_COMMENTS).fetchall()
        comments = {(name, column): comment or "" for name, column, comment in rows}
        [(refresh_id, started_at)] = self.connection.execute(_LAST_REFRESH).fetchall()
        origin = f"From refresh {refresh_id}, of {started_at:%Y-%m-%d %H:%M} UTC. {SIGNATURE}"
        tables = []
        for name in names:
            own = types[f"published_{name}"]
            comments[name, "is_hidden"] = policy()["is_hidden"]
            notes = [comments[name, None], *self._notes(name, types[source_of(name)]), origin]
            columns = [Column(column, kind, comments[name, column]) for column, kind in own.items()]
            order = ", ".join(key for key in policy()["keys"] if key in own)
            query = f"FROM published_{name} ORDER BY {order}"
            tables.append(Table(name, " ".join(filter(None, notes)), columns, query))
        return tables

    def _notes(self, name: str, marks: Container[str]) -> Iterator[str]:
        yield policy()["published"][name]
        if self.min_count > 1 and "is_hidden" in marks:
            yield policy()["hidden_note"].format(min_count=self.min_count)
        if self.min_count > 1 and "is_rounded" in marks:
            yield policy()["rounded_note"]


# A target calls this once it has its turn, so that the last to write has the latest results.
Opener = Callable[[], AbstractContextManager[Publication]]


@contextmanager
def open_publication(database: Path, min_count: int) -> Iterator[Publication]:
    with open_current(database) as connection:
        yield Publication(connection, min_count)


def is_signed(comment: str | None) -> bool:
    return SIGNATURE in (comment or "")
