"""A stack of like tables, and the changes to them that keep every total true."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Cube:
    """`counts` has an axis for the tables, then one for each of `members`. NaN is not published.

    `members[axis][position, leaf]` says which leaves a position adds up: `both` holds two sexes.
    The first `n_inner` axes make one table of sex, age and so on; the rest link such tables.
    """

    counts: Floats
    members: Sequence[Flags]
    n_inner: int

    @cached_property
    def strides(self) -> list[int]:
        shape = self.counts.shape
        return [int(np.prod(shape[axis + 2 :])) for axis in range(len(self.members))]

    def unlinked(self) -> "Cube":
        """Return the same cells with no totals over the linking axes."""
        apart = [np.eye(len(each), dtype=bool) for each in self.members[self.n_inner :]]
        return Cube(self.counts, [*self.members[: self.n_inner], *apart], self.n_inner)

    def totals_of(self, cells: Flags) -> Flags:
        """Return the cells that hold any of the given ones within their own table, or are one."""
        for axis, members in enumerate(self.members[: self.n_inner], start=1):
            holds = ~(~members @ members.T)
            cells = np.moveaxis(np.tensordot(holds * 1.0, cells, (1, axis)) > 0, 0, axis)
        return cells


@dataclass(frozen=True)
class Changes:
    """For each of several changes, the flat positions of the cells that it moves by one."""

    owner: Integers  # in rising order
    cell: Integers
    falls: Flags


def product(cube: Cube, tables: Integers, moves: Sequence[Integers]) -> Changes:
    """Multiply out one move per axis: for each change, a row of -1, 0 and 1 over the positions."""
    owner = np.arange(len(tables))
    cell, falls = tables * cube.counts[0].size, np.zeros(len(tables), bool)
    for move, stride in zip(moves, cube.strides, strict=True):
        rows, positions = np.nonzero(move)
        sizes = np.bincount(rows, minlength=len(tables))
        repeats = sizes[owner]
        parent = np.repeat(np.arange(len(owner)), repeats)
        pick = np.arange(len(parent)) + (np.cumsum(sizes)[owner] - np.cumsum(repeats))[parent]
        owner = owner[parent]
        cell = cell[parent] + (positions * stride)[pick]
        falls = falls[parent] ^ (move[rows, positions] < 0)[pick]
    return Changes(owner, cell, falls)
