"""What every target receives: the protected views, with their types and comments."""

import logging
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from prevdb._outputs.disclosure import protect
from prevdb._outputs.disclosure.views import policy, source_of
from prevdb._storage.connections import open_current
from prevdb._storage.quoting import identifier

# Ends each table's comment. Only a table or file that has it is ever replaced.
SIGNATURE = "Published by prevdb."
_log = logging.getLogger("prevdb")

_COMMENTS = """
    SELECT NULL, comment FROM duckdb_views() WHERE {0} AND view_name = $name
    UNION ALL SELECT NULL, comment FROM duckdb_tables() WHERE {0} AND table_name = $name
    UNION ALL SELECT column_name, comment FROM duckdb_columns() WHERE {0} AND table_name = $name
""".format("database_name = current_database() AND schema_name = 'main'")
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
        return [self._table(name) for name in names]

    def _table(self, name: str) -> Table:
        comments = dict(self.connection.execute(_COMMENTS, {"name": name}).fetchall())
        comments["is_hidden"] = policy()["is_hidden"]
        rows = self.connection.table(f"published_{name}")
        columns = [
            Column(column, str(kind), comments[column])
            for column, kind in zip(rows.columns, rows.types, strict=True)
        ]
        order = ", ".join(identifier(key) for key in policy()["keys"] if key in rows.columns)
        return Table(
            name,
            " ".join(filter(None, [comments[None], *self._notes(name), SIGNATURE])),
            columns,
            f"FROM published_{name} ORDER BY {order}",
        )

    def _notes(self, name: str) -> Iterator[str]:
        yield policy()["published"][name]
        marks = self.connection.table(source_of(name)).columns
        if self.min_count > 1 and "is_hidden" in marks:
            yield policy()["hidden_note"].format(min_count=self.min_count)
        if self.min_count > 1 and "is_rounded" in marks:
            yield policy()["rounded_note"]
        [(refresh_id, started_at)] = self.connection.execute(_LAST_REFRESH).fetchall()
        yield f"From refresh {refresh_id}, of {started_at:%Y-%m-%d %H:%M} UTC."


# A target calls this once it has its turn, so that the last to write has the latest results.
Opener = Callable[[], AbstractContextManager[Publication]]


@contextmanager
def open_publication(database: Path, min_count: int) -> Iterator[Publication]:
    with open_current(database) as connection:
        yield Publication(connection, min_count)


def is_signed(comment: str | None) -> bool:
    return SIGNATURE in (comment or "")
