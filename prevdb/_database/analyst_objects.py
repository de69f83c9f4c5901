"""Tells what analysts made in a database from what a refresh made, and moves theirs to a new one."""

from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

import duckdb
from duckdb import DuckDBPyConnection

from prevdb._database.connections import attach_for_writing
from prevdb._database.definitions import definitions, stored_in_order
from prevdb._database.quoting import identifier
from prevdb._database.schema import tables
from prevdb._errors import InputError

_OLD = "prevdb_old_database"


class CatalogObject(NamedTuple):
    kind: str
    schema_name: str
    name: str


def objects_in(connection: DuckDBPyConnection, database: str) -> set[CatalogObject]:
    connection.execute(definitions()["catalog_objects"].sql)
    rows = connection.execute("FROM catalog_objects(?)", [database]).fetchall()
    return {CatalogObject(*row) for row in rows}


def built_objects(
    connection: DuckDBPyConnection, database: str, origins: Collection[str] = ("prevdb", "project")
) -> set[CatalogObject]:
    rows = connection.execute(f"FROM {identifier(database)}.internal.built_objects").fetchall()
    return {CatalogObject(*names) for *names, origin in rows if origin in origins}


def shipped_objects() -> set[CatalogObject]:
    names = ((d.statement_kind, *d.name.rpartition(".")) for d in [*tables(), *stored_in_order()])
    return {CatalogObject(kind, schema or "main", name) for kind, schema, _, name in names}


def record_as_built(
    connection: DuckDBPyConnection, database: str, objects: Collection[CatalogObject], origin: str
) -> None:
    if objects:
        connection.execute(
            f"INSERT INTO {identifier(database)}.internal.built_objects "
            "SELECT unnest(?), unnest(?), unnest(?), ?",
            [*map(list, zip(*sorted(objects), strict=True)), origin],
        )


def drop_objects(
    connection: DuckDBPyConnection, database: str, objects: set[CatalogObject]
) -> None:
    """Drop what can be dropped. What a remaining object depends on stays."""
    # DuckDB lets a sequence go before its table, which then cannot be dropped.
    own_tables = {each for each in objects if each.kind == "TABLE"}
    _drop_in_rounds(connection, database, sorted(own_tables))
    _drop_in_rounds(connection, database, sorted(objects - own_tables))


def _drop_in_rounds(
    connection: DuckDBPyConnection, database: str, waiting: list[CatalogObject]
) -> None:
    while waiting:
        refused = []
        for each in waiting:
            path = (each.name,) if each.kind == "SCHEMA" else (each.schema_name, each.name)
            name = ".".join(map(identifier, (database, *path)))
            try:
                connection.execute(f"DROP {each.kind} IF EXISTS {name}")
            except (duckdb.DependencyException, duckdb.CatalogException):
                refused.append(each)
        if refused == waiting:
            return
        waiting = refused


def carry_over(connection: DuckDBPyConnection, old: Path, origins: Collection[str]) -> None:
    """Copy everything from `old` that none of these origins made. `old` is a copy, and is spoilt."""
    [(database,)] = connection.execute("SELECT current_database()").fetchall()
    attach_for_writing(connection, old, _OLD)
    drop_objects(connection, _OLD, built_objects(connection, _OLD, origins))
    ours = {(o.schema_name.lower(), o.name.lower()) for o in objects_in(connection, database)}
    for each in sorted(objects_in(connection, _OLD)):
        if each.kind != "SCHEMA" and (each.schema_name.lower(), each.name.lower()) in ours:
            raise InputError(
                f"prevdb needs the name {each.name}, which your own {each.kind.lower()} has. "
                "Rename yours in the database, and try again. Nothing has changed."
            )
    connection.execute(f"COPY FROM DATABASE {_OLD} TO {identifier(database)}; DETACH {_OLD}")
