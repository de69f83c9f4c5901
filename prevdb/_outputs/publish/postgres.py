"""Publishes to PostgreSQL in one transaction.

Tables are emptied with DELETE and filled with COPY, never dropped: readers are not blocked and go on
seeing the old rows until the commit, and grants, indexes and dependent views stay.
"""

import io
import os
import time

import psycopg
from psycopg import Connection
from psycopg.sql import SQL, Identifier, Literal
from pyarrow import csv

from prevdb._errors import InputError, PrevdbError
from prevdb._outputs.publish.publication import Column, Opener, Publication, Table, is_signed
from prevdb._settings.urls import PUBLISH_PASSWORD_VARIABLE, safe_summary

_LONGEST_NAME = 63
_PATIENCE_SECONDS = 60.0
_TYPES = {
    "BOOLEAN": SQL("boolean"),
    "INTEGER": SQL("integer"),
    "BIGINT": SQL("bigint"),
    "DOUBLE": SQL("double precision"),
    "DATE": SQL("date"),
    "VARCHAR": SQL("text"),
}
_EXISTING = """
    SELECT relname, relkind = 'r', obj_description(pg_class.oid, 'pg_class'),
        EXISTS (SELECT FROM pg_constraint WHERE confrelid = pg_class.oid),
        array(SELECT attname::text FROM pg_attribute WHERE attrelid = pg_class.oid AND NOT attisdropped)
    FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE nspname = %s AND relname = ANY(%s)
    ORDER BY relname
"""


def publish_to_postgres(url: str, schema: str, opener: Opener) -> None:
    if not 0 < len(schema.encode()) <= _LONGEST_NAME:
        raise InputError(f"Give the schema a name of 1 to {_LONGEST_NAME} bytes.")
    try:
        with _connect(url) as server:
            # A stricter default would keep us from seeing the rows of a publisher that we waited for.
            server.isolation_level = psycopg.IsolationLevel.READ_COMMITTED
            server.execute("SET LOCAL idle_in_transaction_session_timeout = 0")
            server.execute("SELECT pg_advisory_xact_lock(hashtext(%s))", [f"prevdb {schema}"])
            existing = _own_tables(server, schema, opener.names)
            with opener() as publication:
                _write(server, schema, publication, existing)
    except psycopg.Error as error:
        remedy = (
            " The user must own the tables, and be allowed to create in the schema."
            if isinstance(error, psycopg.errors.InsufficientPrivilege)
            else ""
        )
        raise PrevdbError(
            f"PostgreSQL says: {safe_summary(error)}.{remedy} The publication was not completed."
        ) from None


def _connect(url: str) -> Connection:
    try:
        return psycopg.connect(
            url,
            password=os.environ.get(PUBLISH_PASSWORD_VARIABLE) or None,
            client_encoding="utf8",
            fallback_application_name="prevdb",
        )
    except (psycopg.ProgrammingError, UnicodeError):
        # The driver's message would quote the URL.
        raise InputError(
            "The target is not a URL such as postgresql://user@host/database."
        ) from None
    except psycopg.Error as error:
        raise PrevdbError(
            f"Cannot connect to PostgreSQL: {safe_summary(error)}. Check the URL, and the password in "
            f"the environment variable {PUBLISH_PASSWORD_VARIABLE}."
        ) from None


def _own_tables(server: Connection, schema: str, names: list[str]) -> dict[str, list[str]]:
    """Return the columns of each table published before, refusing to touch anything else."""
    existing = {}
    for name, is_table, comment, is_referenced, columns in server.execute(
        _EXISTING, [schema, names]
    ):
        if not (is_table and is_signed(comment)):
            raise InputError(
                f"{schema}.{name} exists, and its comment does not say that prevdb published it. "
                "Nothing was changed. Rename it, or choose another --schema."
            )
        if is_referenced:
            raise InputError(
                f"A foreign key refers to {schema}.{name}, so replacing its rows could delete "
                "others. Nothing was changed. Drop the key."
            )
        existing[name] = columns
    return existing


def _write(
    server: Connection, schema: str, publication: Publication, existing: dict[str, list[str]]
) -> None:
    tables = publication.tables()
    if not server.execute("SELECT 1 FROM pg_namespace WHERE nspname = %s", [schema]).fetchall():
        server.execute(SQL("CREATE SCHEMA {}").format(Identifier(schema)))
    widened = []
    for table in tables:
        name = Identifier(schema, table.name)
        if table.name not in existing:
            columns = SQL(", ").join(map(_definition, table.columns))
            server.execute(SQL("CREATE TABLE {} ({})").format(name, columns))
        elif new := [each for each in table.columns if each.name not in existing[table.name]]:
            widened.append((name, table, new))
            continue
        _fill(server, name, table, publication)
    # Adding a column keeps readers waiting until the commit, so it comes last.
    if widened:
        _lock_out_readers(server, [name for name, _, _ in widened])
    for name, table, new in widened:
        for column in new:
            server.execute(SQL("ALTER TABLE {} ADD {}").format(name, _definition(column)))
        _fill(server, name, table, publication)


def _definition(column: Column) -> psycopg.sql.Composed:
    return SQL("{} {}").format(Identifier(column.name), _TYPES[column.type])


def _lock_out_readers(server: Connection, names: list[Identifier]) -> None:
    """Ask briefly and often: a waiting lock holds up every new reader, and could deadlock one."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    server.execute("SET LOCAL lock_timeout = '100ms'")
    while True:
        try:
            with server.transaction():
                server.execute(SQL("LOCK TABLE {}").format(SQL(", ").join(names)))
            return
        except psycopg.errors.LockNotAvailable:
            if time.monotonic() >= deadline:
                raise PrevdbError(
                    "This release adds a column, and a reader's open transaction keeps the table "
                    "from being altered. Nothing was changed. Publish again when it has ended."
                ) from None
            time.sleep(0.3)


def _fill(server: Connection, name: Identifier, table: Table, publication: Publication) -> None:
    server.execute(SQL("DELETE FROM {}").format(name))
    columns = SQL(", ").join(Identifier(column.name) for column in table.columns)
    statement = SQL("COPY {} ({}) FROM STDIN (FORMAT csv)").format(name, columns)
    with server.cursor().copy(statement) as copy:
        for batch in publication.batches(table):
            text = io.BytesIO()
            csv.write_csv(batch, text, csv.WriteOptions(include_header=False))
            copy.write(text.getbuffer())
    statements = [
        SQL("COMMENT ON TABLE {} IS {}").format(name, Literal(table.comment)),
        *(
            SQL("COMMENT ON COLUMN {}.{} IS {}").format(name, Identifier(column), Literal(comment))
            for column, _, comment in table.columns
        ),
        SQL("ANALYZE {}").format(name),
    ]
    server.execute(SQL("; ").join(statements))
