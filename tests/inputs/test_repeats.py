"""A row that shares its key and is not marked would count as a person of its own."""

from collections import Counter

import duckdb
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._database.session import Session
from prevdb._inputs.cases import repeats


@pytest.fixture(scope="module")
def sql():
    with duckdb.connect() as connection, pytest.MonkeyPatch.context() as patch:
        patch.setattr(repeats, "_BLOCK_ROWS", 3)
        yield Session(connection)


@settings(max_examples=30)
@given(st.lists(st.none() | st.integers(0, 12), min_size=1, max_size=20))
def test_the_rows_that_share_a_key_are_marked_across_blocks(sql, keys):
    rows = pl.DataFrame({"key": keys}, {"key": pl.Int64}).with_row_index("row_id", offset=1)
    sql.share("keyed", rows.drop_nulls())
    repeats.mark_repeats(sql, "(SELECT row_id, hash(key) AS key_hash FROM keyed)", len(keys))
    times = Counter(keys)
    shared = [row for row, key in enumerate(keys, 1) if key is not None and times[key] > 1]
    assert [row for (row,) in sql.rows("FROM marked_rows ORDER BY ALL")] == shared
