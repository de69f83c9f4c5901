"""Turns the marked rows of each view into what is published."""

from collections.abc import Mapping

from duckdb import DuckDBPyConnection

from prevdb._database.definitions import definitions
from prevdb._database.quoting import identifier
from prevdb._database.session import Session
from prevdb._declarations.publishing import Publishing

# A temporary view comes last, and so wins over an analyst's of the same name.
_COLUMNS = """
    SELECT table_name, list((column_name, data_type) ORDER BY column_index)
    FROM duckdb_columns()
    WHERE database_name IN (current_database(), 'temp') AND schema_name = 'main'
    GROUP BY database_name, table_name
    ORDER BY database_name = 'temp'
"""


def source_of(name: str) -> str:
    """Name the rows to publish. A view of model results that holds no count goes as it is."""
    return f"marked_{name}" if f"marked_{name}" in definitions() else name


def columns_of(connection: DuckDBPyConnection) -> dict[str, dict[str, str]]:
    """Return the types of each view's columns. The catalog is much quicker than binding them anew."""
    return {name: dict(columns) for name, columns in connection.execute(_COLUMNS).fetchall()}


def define_published(session: Session, name: str, query: str) -> None:
    """It is bound only if it is read, which for a small registry is most of its cost."""
    session.run(f"CREATE OR REPLACE TEMP VIEW published_{name} WITH (DEFER_BINDING) AS {query}")


def create_published(
    session: Session, views: Mapping[str, Publishing], *, for_report: bool
) -> None:
    """The report gets no rows of regions and areas, whose marks have not been worked out for it."""
    for name in views:
        session.create(source_of(name))
    columns = columns_of(session.connection)
    for name, rules in views.items():
        types = columns[source_of(name)]
        values = ", ".join(
            f"{_value(column, types, rules)} AS {identifier(column)}"
            for column in [*columns[name], "is_hidden"]
            if column in types
        )
        places = [f"{each} = 'all'" for each in ("region", "area") if for_report and each in types]
        query = f"SELECT {values} FROM {source_of(name)} WHERE {' AND '.join(places) or 'true'}"
        define_published(session, name, query)


def store_sources(connection: DuckDBPyConnection, views: Mapping[str, Publishing]) -> None:
    """Work out once the published views that others are made from."""
    derived = " ".join(
        definitions()[source_of(name)].sql for name in views if views[name].is_derived
    )
    for name in views:
        if f"'published_{name}'" in derived:
            connection.execute(
                f"CREATE OR REPLACE TEMP TABLE stored_{name} AS FROM published_{name};"
                f"CREATE OR REPLACE TEMP VIEW published_{name} AS FROM stored_{name}"
            )


def _value(column: str, types: dict[str, str], rules: Publishing) -> str:
    """Blank all but the columns known to be harmless, so that a new one cannot leak."""
    value = identifier(column)
    if "is_hidden" not in types or column in (*rules.keys, *rules.harmless, "is_hidden"):
        return value
    return f"CASE WHEN is_hidden THEN NULL ELSE {value} END"
