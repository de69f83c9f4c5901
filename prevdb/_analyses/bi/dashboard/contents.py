"""What a bundle must know of a publication: its columns and the filters' first choices. No figures."""

import json
from dataclasses import dataclass
from pathlib import Path

from duckdb import DuckDBPyConnection

from prevdb._database.connections import attach_for_reading, in_memory
from prevdb._database.session import Session
from prevdb._errors import InputError
from prevdb._outputs.publish.publication import IS_HIDDEN, Column, is_signed
from prevdb._outputs.results import Results

TABLES = ("bi_by_site", "bi_all_cancers")

_COLUMNS = """
    SELECT column_name, data_type, comment FROM duckdb_columns()
    WHERE database_name = current_database() AND schema_name = 'main' AND table_name = ?
    ORDER BY column_index
"""
_TABLE_COMMENT = """
    SELECT max(comment) FROM duckdb_tables()
    WHERE database_name = current_database() AND schema_name = 'main' AND table_name = ?
"""
_HASHES = "SELECT input_hashes FROM refreshes ORDER BY refresh_id DESC LIMIT 1"


@dataclass(frozen=True)
class Contents:
    columns: dict[str, list[Column]]
    year: int
    duration: str
    site_name: str
    is_synthetic: bool


def read_contents(results: Results, file: Path | None) -> Contents:
    """Read a published file, or else the results that were published."""
    with results.open() as connection:
        is_synthetic = results.is_synthetic(json.loads(Session(connection).value(_HASHES)))
        if file is None:
            return _contents(connection, is_synthetic)
    with in_memory() as connection:
        attach_for_reading(connection, file, "dashboard source")
        connection.execute('USE "dashboard source"')
        if not all(is_signed(Session(connection).value(_TABLE_COMMENT, [t])) for t in TABLES):
            raise InputError(
                f"{file} is not a publication, or is one from before {TABLES[0]}. Run "
                "`prevdb publish`, and name the file that it wrote."
            )
        return _contents(connection, is_synthetic)


def _contents(connection: DuckDBPyConnection, is_synthetic: bool) -> Contents:
    sql = Session(connection)
    first = sql.rows("FROM dashboard_choices")
    if not first:
        raise InputError(
            "The dashboard shows the estimate at year ends, and these results have none. It needs "
            "a population, a 31 December in index_dates and a refresh by this version of prevdb. "
            "Then publish."
        )
    hidden = Column("is_hidden", "BOOLEAN", IS_HIDDEN)
    columns = {
        table: [
            *(Column(*row) for row in sql.rows(_COLUMNS, [table]) if row[0] != hidden.name),
            hidden,
        ]
        for table in TABLES
    }
    year, duration, site_name = first[0]
    return Contents(columns, year, duration, site_name, is_synthetic)
