"""What a release leaves out, and what stands in its place."""

import hashlib
from collections.abc import Iterable, Mapping
from typing import Any

from duckdb import DuckDBPyConnection

from prevdb._analyses import ANALYSES
from prevdb._database.definitions import Definition
from prevdb._database.quoting import literal
from prevdb._database.schema import tables
from prevdb._declarations.storage import Storage
from prevdb._inputs import steps as inputs
from prevdb._strata import steps as strata

# The tables that belong to no analysis or input.
_SHARED = Storage(
    results=(
        *("models", "model_parameters", "model_covariances", "internal.status_parts"),
        # Warnings are published, so they quote no record. Settings go through `without_records`.
        *("warnings", "internal.warning_parts", "refreshes"),
        *("internal.headlines", "internal.alembic_version"),
    ),
    # Analysts may name a table after anything, and a shortfall tells of cases that were removed.
    personal=(
        "internal.built_objects",
        "internal.shortfalls",
        "internal.step_records",
        "internal.kept_tables",
        "internal.kept_fits",
        "internal.file_checksums",
    ),
)
DECLARED = (_SHARED, inputs.STORAGE, strata.STORAGE, *(each.storage for each in ANALYSES))

_NO_CASES = (
    "This needs the cases, and a release holds none. Use its result views, such as prevalence, "
    "or ask today's database."
)


def personal_tables() -> list[Definition]:
    """A table that nobody has declared counts as personal."""
    results = {name for storage in DECLARED for name in storage.results}
    return [table for table in tables() if table.name not in results]


def replace_with_refusals(connection: DuckDBPyConnection, names: Iterable[str]) -> None:
    """Turn empty tables into views that fail when a query is bound, in any DuckDB client.

    An error in a view's rows would not do: count(*) and empty joins never compute them.
    """
    refusal = "CREATE OR REPLACE MACRO internal.refusal() AS"
    connection.execute(f"{refusal} 'SELECT NULL::VARCHAR AS left_out'")
    for name in names:
        connection.execute(
            f"DROP TABLE {name}; CREATE VIEW {name} AS FROM query(internal.refusal());"
            f"COMMENT ON VIEW {name} IS 'Left out: a release holds no personal data.';"
            f"COMMENT ON COLUMN {name}.left_out IS 'Reading this view raises an error.'"
        )
    connection.execute(f"{refusal} error({literal(_NO_CASES)})")


def without_records(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Put checksums for the settings that may name a person: queries, and codes of ids and dates."""
    kept: dict[str, Any] = {}
    for key, value in settings.items():
        if key == "query" and isinstance(value, str):
            kept[key] = _checksum(value)
        elif key == "codes" and isinstance(value, dict):
            kept[key] = {
                column: {"checksum": [_checksum(repr(codes))]}
                if column.endswith(("_id", "_date"))
                else codes
                for column, codes in value.items()
            }
        else:
            kept[key] = without_records(value) if isinstance(value, dict) else value
    return kept


def _checksum(text: str) -> str:
    return f"sha256:{hashlib.sha256(text.encode()).hexdigest()}"
