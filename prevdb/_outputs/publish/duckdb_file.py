"""Publishes to a DuckDB file that older drivers can read."""

from functools import partial
from pathlib import Path

from prevdb._database.connections import attach_for_reading, attach_for_writing, in_memory
from prevdb._database.quoting import identifier, literal
from prevdb._database.swapping import patiently
from prevdb._errors import InputError, InUseError, PrevdbError
from prevdb._outputs.publish.drafts import replacing
from prevdb._outputs.publish.publication import Opener, is_signed

_OBJECTS = """
    FROM (
        SELECT database_name, schema_name, table_name AS name, comment FROM duckdb_tables()
        UNION ALL SELECT database_name, schema_name, view_name, NULL FROM duckdb_views()
        UNION ALL SELECT database_name, schema_name, function_name, NULL FROM duckdb_functions()
        UNION ALL SELECT database_name, schema_name, sequence_name, NULL FROM duckdb_sequences()
        UNION ALL SELECT database_name, schema_name, type_name, NULL FROM duckdb_types() WHERE NOT internal
    )
    SELECT schema_name, name, comment WHERE database_name = 'earlier' ORDER BY name
"""


def publish_duckdb(path: Path, project: Path, opener: Opener) -> None:
    with (
        replacing(path, project, partial(_refuse_other, opener.names), is_database=True) as draft,
        opener() as publication,
    ):
        connection, tables = publication.connection, publication.tables()
        attach_for_writing(connection, draft, "published copy")
        connection.begin()
        for table in tables:
            name = f'"published copy".main.{table.name}'
            statements = [
                f"CREATE TABLE {name} AS {table.query(table.parts[0])}",
                *(f"INSERT INTO {name} {table.query(part)}" for part in table.parts[1:]),
                f"COMMENT ON TABLE {name} IS {literal(table.comment)}",
                *(
                    f"COMMENT ON COLUMN {name}.{identifier(each.name)} IS {literal(each.comment)}"
                    for each in table.columns
                ),
            ]
            connection.execute(";".join(statements))
        connection.execute('COMMIT; CHECKPOINT "published copy"; DETACH "published copy"')


def _refuse_other(names: list[str], path: Path) -> None:
    with in_memory() as connection:
        try:
            patiently(lambda: attach_for_reading(connection, path, "earlier"))
        except InUseError:
            raise
        except PrevdbError:
            raise InputError(
                f"{path} cannot be read as a DuckDB database, and is unchanged. Name another file."
            ) from None
        objects = connection.execute(_OBJECTS).fetchall()
    for schema, name, comment in objects:
        if not (schema == "main" and name in names and is_signed(comment)):
            raise InputError(
                f"{path} holds {name}, which prevdb did not publish, and is unchanged. Name another "
                "file, or keep your own objects in a database that attaches this one."
            )
