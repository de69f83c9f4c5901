"""Picks out the rows that may share a key. Sorting hashes is quicker than a GROUP BY."""

import numpy as np
import polars as pl

from prevdb._database.records import batches
from prevdb._database.session import Session

_BLOCK_ROWS = 1 << 16


def mark_repeats(sql: Session, view: str, n_rows: int) -> None:
    """List them in the temporary table marked_rows. The view has `key_hash`, and `row_id` up to n_rows.

    A few rows are marked by chance, so the marked ones must still be compared.
    """
    width = n_rows.bit_length()
    query = f"SELECT key_hash >> {width} << {width} | row_id::UBIGINT AS packed FROM {view}"
    packed, n_keys = np.empty(n_rows, np.uint64), 0
    for batch in batches(sql, query):
        start, n_keys = n_keys, n_keys + len(batch["packed"])
        packed[start:n_keys] = batch["packed"]
    packed = packed[:n_keys]
    packed.sort()
    marks, last_row = np.zeros(n_rows + 1, np.bool_), np.uint64((1 << width) - 1)
    for start in range(0, n_keys, _BLOCK_ROWS):
        block = packed[start : start + _BLOCK_ROWS + 1]
        first = np.flatnonzero((block[1:] ^ block[:-1]) <= last_row)
        marks[block[np.append(first, first + 1)] & last_row] = True
    sql.share("marked_rows", pl.DataFrame({"marked_id": np.flatnonzero(marks).astype(np.int32)}))
