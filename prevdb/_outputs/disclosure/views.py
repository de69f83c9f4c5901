"""Turns the marked rows of each view into what is published, by schema/data/publishing.toml."""

from typing import Any

from duckdb import DuckDBPyConnection

from prevdb._outputs.disclosure.temporary import define
from prevdb._resources import built_in
from prevdb._storage.definitions import definitions
from prevdb._storage.quoting import identifier


def policy() -> dict[str, Any]:
    return built_in("data/publishing")


def published_names() -> list[str]:
    return list(policy()["published"])


def source_of(name: str) -> str:
    """Name the rows to publish. A view of model results that holds no count goes as it is."""
    return f"marked_{name}" if f"marked_{name}" in definitions() else name


def create_published(connection: DuckDBPyConnection, name: str) -> None:
    source = source_of(name)
    define(connection, "to_nearest_person")
    if source != name:
        define(connection, source)
    marked = connection.table(source)
    types = dict(zip(marked.columns, map(str, marked.types), strict=True))
    values = [
        f"{_value(column, types)} AS {identifier(column)}"
        for column in [*connection.table(name).columns, "is_hidden"]
        if column in types
    ]
    connection.execute(
        f"CREATE OR REPLACE TEMP VIEW published_{name} AS SELECT {', '.join(values)} FROM {source}"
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
        is_rate = column.startswith("per_100k")
        coarse = f"to_nearest_person({value}, people)" if is_rate else f"round({value})"
        rounded = f"WHEN is_rounded THEN {coarse}"
    return f"CASE WHEN is_hidden THEN NULL {rounded} ELSE {value} END"
