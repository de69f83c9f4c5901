"""Runs a user's query on the results."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import duckdb
from duckdb import DuckDBPyConnection, DuckDBPyRelation

from prevdb._database.quoting import identifier
from prevdb._errors import InputError, PrevdbError

# A read-only connection still runs COPY and EXPORT, which overwrite files, and INSTALL, which
# downloads. PIVOT is a MULTI. CREATE succeeds only for temporary objects.
_QUERIES = {"SELECT", "EXPLAIN", "PRAGMA", "CALL", "MULTI"}
_PREPARATIONS = {"CREATE", "CREATE_FUNC", "SET", "VARIABLE_SET"}
_READ_ONLY = (
    "The results are read-only: give a query, such as `FROM prevalence LIMIT 10`. "
    "To save its rows, use `prevdb sql --output FILE`."
)


@contextmanager
def query_result(
    connection: DuckDBPyConnection,
    query: str,
    parameters: Sequence[Any] | Mapping[str, Any] | None = None,
) -> Iterator[DuckDBPyRelation]:
    """Yield the rows of the last statement, then close. Faults in fetching them are explained too."""
    with connection:
        if "scipy_" in query.lower():  # importing scipy takes longer than most queries
            from prevdb._database.functions import register_functions

            register_functions(connection)
        try:
            yield _run(connection, query, parameters)
        except duckdb.InterruptException:
            raise KeyboardInterrupt from None
        except (duckdb.OutOfMemoryException, duckdb.InternalException) as error:
            raise PrevdbError(f"DuckDB could not finish the query. {error}") from None
        except duckdb.CatalogException as error:
            raise InputError(f"{error}\n`SHOW TABLES` lists the views and tables.") from None
        except duckdb.Error as error:
            raise InputError(str(error)) from None


def select(
    rows: DuckDBPyRelation, expressions: Sequence[str], names: Sequence[str]
) -> DuckDBPyRelation:
    """Return the expressions, in which #1 is the first column, under the given names."""
    pairs = zip(expressions, names, strict=True)
    return rows.project(", ".join(f"{value} AS {identifier(name)}" for value, name in pairs))


def with_portable_types(rows: DuckDBPyRelation) -> DuckDBPyRelation:
    """Return sums of counts as integers, which Arrow and Parquet would make decimals or floats.

    Intervals become text, since Polars has no type for months and days.
    """
    casts = {"hugeint": "::BIGINT", "interval": "::VARCHAR"}
    values = [f"#{n}{casts.get(kind.id, '')}" for n, kind in enumerate(rows.types, start=1)]
    return select(rows, values, rows.columns)


def _run(connection: DuckDBPyConnection, query: str, parameters: Any) -> DuckDBPyRelation:
    kinds = [statement.type.name for statement in connection.extract_statements(query)]
    if not kinds or kinds[-1] not in _QUERIES or not set(kinds) <= _QUERIES | _PREPARATIONS:
        raise InputError(_READ_ONLY)
    rows: DuckDBPyRelation | None = connection.sql(query, params=parameters)
    if rows is None:
        raise InputError(_READ_ONLY)
    # Projecting gives repeated column names a suffix, so that none is lost as a key.
    return rows.project("*")
