"""The Python functions that SQL may call during a refresh and on Project.connect()."""

import numpy as np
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
    # Through buffers, because pyarrow's own conversions import pandas wherever it is installed.
    # DuckDB has left out the rows with a NULL.
    quantiles = gamma_quantile(*(np.from_dlpack(each.combine_chunks()) for each in (p, shape)))
    return pa.Array.from_buffers(pa.float64(), len(quantiles), [None, pa.py_buffer(quantiles)])
