"""SQLAlchemy engines on connections that prevdb opens itself."""

from collections.abc import Callable

from duckdb import DuckDBPyConnection
from duckdb_sqlalchemy import ConnectionWrapper
from sqlalchemy import Engine, NullPool, create_engine


def engine_for(connect: Callable[[], DuckDBPyConnection]) -> Engine:
    """Return an engine without a pool, since a pooled connection would outlive a refresh."""
    return create_engine(
        "duckdb://", creator=lambda: ConnectionWrapper(connect()), poolclass=NullPool
    )
