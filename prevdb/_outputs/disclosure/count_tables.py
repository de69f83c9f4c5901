"""Gathers the counts of the analyses into the tables that are protected as one."""

from collections import defaultdict
from collections.abc import Sequence
from graphlib import TopologicalSorter

from prevdb._database.definitions import read_by
from prevdb._declarations.publishing import Counts, CountTable


def count_tables(shares: Sequence[Counts]) -> list[tuple[CountTable, list[Counts]]]:
    """Return each table with its shares, after any table whose marks they read."""
    tables = defaultdict(list)
    for share in shares:
        tables[share.table].append(share)
    needs = {}
    for table, own in tables.items():
        names = {name for share in own for name in read_by(f"FROM {share.view}")}
        needs[table] = [other for other in tables if other.marks in names]
    return [(table, tables[table]) for table in TopologicalSorter(needs).static_order()]
