"""Turns the marked rows of each view into what is published, by schema/data/publishing.toml."""

from typing import Any

from duckdb import DuckDBPyConnection

from prevdb._database.definitions import definitions
from prevdb._database.quoting import identifier
from prevdb._database.session import Session
from prevdb._resources import built_in

# A temporary view comes last, and so wins over an analyst's of the same name.
_COLUMNS = """
    SELECT table_name, list((column_name, data_type) ORDER BY column_index)
    FROM duckdb_columns()
    WHERE database_name IN (current_database(), 'temp') AND schema_name = 'main'
    GROUP BY database_name, table_name
    ORDER BY database_name = 'temp'
"""


def policy() -> dict[str, Any]:
    return built_in("data/publishing")


def published_names() -> list[str]:
    return list(policy()["published"])


def source_of(name: str) -> str:
    """Name the rows to publish. A view of model results that holds no count goes as it is."""
    return f"marked_{name}" if f"marked_{name}" in definitions() else name


def columns_of(connection: DuckDBPyConnection) -> dict[str, dict[str, str]]:
    """Return the types of each view's columns. The catalog is much quicker than binding them anew."""
    return {name: dict(columns) for name, columns in connection.execute(_COLUMNS).fetchall()}


def create_published(session: Session) -> None:
    for name in published_names():
        session.create(source_of(name))
    columns = columns_of(session.connection)
    for name in published_names():
        types = columns[source_of(name)]
        values = ", ".join(
            f"{_value(column, types)} AS {identifier(column)}"
            for column in [*columns[name], "is_hidden"]
            if column in types
        )
        session.connection.execute(
            f"CREATE OR REPLACE TEMP VIEW published_{name} AS SELECT {values} FROM {source_of(name)}"
        )


def _value(column: str, types: dict[str, str]) -> str:
    """Blank all but the columns known to be harmless, so that a new one cannot leak."""
    value = identifier(column)
    if "is_hidden" not in types or column in (
        *policy()["keys"],
        *policy()["harmless"],
        "is_hidden",
    ):
        return value
    rounded = ""
    if "is_rounded" in types and types[column] == "DOUBLE" and column != "observed":
        rounded = f"WHEN is_rounded THEN {_rounded(column, types)}"
    return f"CASE WHEN is_hidden THEN NULL {rounded} ELSE {value} END"


def _rounded(column: str, types: dict[str, str]) -> str:
    """With all its digits, a weighted total is one more equation for the counts that it holds."""
    if not column.startswith("per_100k"):
        return f"round({column})"
    if "digits" in types:
        return f"round({column}, digits)"
    return f"internal.per_100k(round({column} * population / 100000), population)"
