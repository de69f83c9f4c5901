"""The Python functions that SQL may call during a refresh and on Project.connect()."""

import polars as pl
import pyarrow as pa
from duckdb import DuckDBPyConnection
from duckdb.func import PythonUDFType
from duckdb.sqltypes import DOUBLE

from prevdb._stats.intervals import gamma_quantile


def register_functions(connection: DuckDBPyConnection) -> None:
    connection.create_function(
        "scipy_gamma_quantile", _gamma_quantile, [DOUBLE, DOUBLE], DOUBLE, type=PythonUDFType.ARROW
    )


def _gamma_quantile(p: pa.ChunkedArray, shape: pa.ChunkedArray) -> pa.Array:
    # Through polars, because pyarrow's own conversions import pandas wherever it is installed.
    return pl.Series(
        gamma_quantile(pl.Series(p).to_numpy(), pl.Series(shape).to_numpy())
    ).to_arrow()
