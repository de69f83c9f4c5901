"""Picks out the rows that may share a key. Sorting hashes is quicker than a GROUP BY."""

import numpy as np

from prevdb._database.session import Session


def mark_repeats(sql: Session, view: str) -> None:
    """Set a variable, named as the view, for is_marked(). The view has `row_id` and `key_hash`.

    A few rows are marked by chance, so the marked ones must still be compared.
    """
    n_rows = sql.value("SELECT count(*) FROM checked_cases") + 1
    width = n_rows.bit_length()
    query = f"SELECT key_hash >> {width} << {width} | row_id::UBIGINT AS packed FROM {view}"
    packed = np.asarray(sql.run(query).fetchnumpy()["packed"])
    packed.sort()
    first = np.flatnonzero((packed[1:] ^ packed[:-1]) < np.uint64(1 << width))
    marks = np.zeros(n_rows, np.bool_)
    marks[packed[np.append(first, first + 1)] & np.uint64((1 << width) - 1)] = True
    sql.run(f"SET VARIABLE {view} = ?::BLOB::BIT", [np.packbits(marks).tobytes()])
