"""Packed records give back the rows that went in, sorted, whatever their ranges and order."""

import tracemalloc

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._database.records import batches, packed
from prevdb._database.session import Session

NAMES = ("group", "flag", "narrow", "wide", "wider")
# Together the last two may need a second word.
ROWS = st.tuples(
    st.integers(-2, 3),
    st.booleans(),
    st.integers(-300, 300),
    st.integers(-(2**31), 2**31 - 1),
    st.integers(0, 2**40),
)


def rows_of(records, size):
    blocks = list(records.blocks(size))
    assert [first for first, _ in blocks] == list(range(0, len(records), size))
    return [row for _, block in blocks for row in zip(*block.values(), strict=True)]


@settings(max_examples=80, deadline=None, derandomize=True)
@given(st.lists(st.lists(ROWS, max_size=8), max_size=4), st.integers(1, 9))
def test_rows_come_back_sorted_and_grouped(parts, size):
    records = packed(
        {name: np.array([row[i] for row in part]) for i, name in enumerate(NAMES)} for part in parts
    )
    rows = sorted(row for part in parts for row in part)
    assert rows_of(records, size) == rows
    assert records.column("wide").tolist() == [row[3] for row in rows]
    groups = list(records.groups())
    assert [(value, *row) for value, own in groups for row in rows_of(own, size)] == rows
    assert all(len(own) for _, own in groups)


def test_what_would_lose_a_value_is_refused():
    with pytest.raises(OverflowError):
        packed([{"wide": np.array([0, 2**31])}]).column("wide")
    with duckdb.connect() as connection, pytest.raises(TypeError):
        packed(batches(Session(connection), "SELECT unnest([1, NULL]) AS days"))


def test_a_query_is_never_held_whole_in_wide_columns():
    n = 2_000_000
    query = (
        f"SELECT i % 2 AS a, i % 9000 AS b, i % 7001 AS c, i % 30011 AS d FROM range({n}) AS t(i)"
    )
    with duckdb.connect() as connection:
        tracemalloc.start()
        try:
            records = packed(batches(Session(connection), query))
            kept, peak = tracemalloc.get_traced_memory()
        finally:
            tracemalloc.stop()
    assert len(records) == n
    # As they come, the columns take 32 bytes a row.
    assert kept < 10 * n
    assert peak < 20 * n
