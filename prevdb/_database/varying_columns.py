"""Gives stored definitions the columns that depend on a project's settings.

A line `-- A column for each row of <view>.` in a select list stands for the rows of that temporary
view, which has `name`, `expression` and `comment`. An empty database has none of these columns.
"""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from duckdb import DuckDBPyConnection

from prevdb._database.definitions import stored_in_order
from prevdb._database.quoting import identifier
from prevdb._database.references import references
from prevdb._database.schema import add_comments
from prevdb._database.session import Session

_PLACE = re.compile(r"-- A column for each row of (\w+)\.")
_TYPES = """
    SELECT table_name, string_agg(format('"{}" {}', column_name, data_type), ', ' ORDER BY column_index)
    FROM duckdb_columns()
    WHERE database_name = current_database() AND schema_name = 'main' AND list_contains(?, table_name)
    GROUP BY table_name
"""


class VaryingColumn(NamedTuple):
    name: str
    expression: str
    comment: str


def varying_columns(connection: DuckDBPyConnection) -> dict[str, list[VaryingColumn]]:
    sql = Session(connection)
    return {
        view: [
            VaryingColumn(*row) for row in sql.rows(f"SELECT name, expression, comment FROM {view}")
        ]
        for definition in stored_in_order()
        for view in _PLACE.findall(definition.sql)
    }


def add_varying_columns(
    connection: DuckDBPyConnection, columns: Mapping[str, Sequence[VaryingColumn]] | None = None
) -> None:
    """Make those definitions anew, and all that rest on them. By default the database says how."""
    found = varying_columns(connection) if columns is None else columns

    def listed(place: re.Match[str]) -> str:
        return " ".join(f"{c.expression} AS {identifier(c.name)}," for c in found[place[1]])

    remade: dict[str, str] = {}
    for each in stored_in_order():
        if _PLACE.search(each.sql) or references(each.sql).reads & remade.keys():
            remade[each.name] = each.sql
    read = {name for sql in remade.values() for name in references(sql).reads}
    with _stand_ins(connection, read - remade.keys()):
        for sql in remade.values():
            connection.execute(_PLACE.sub(listed, sql))
    comments = {c.name: c.comment for own in found.values() for c in own}
    add_comments(connection, only=remade, further=comments)


@contextmanager
def _stand_ins(connection: DuckDBPyConnection, views: Collection[str]) -> Iterator[None]:
    """Put empty tables before these views. A new view needs only their types, and they are slow to bind."""
    tables = connection.execute(_TYPES, [list(views)]).fetchall()
    for name, columns in tables:
        connection.execute(f"CREATE TEMP TABLE {name} ({columns})")
    try:
        yield
    finally:
        Session(connection).drop(*(name for name, _ in tables))
