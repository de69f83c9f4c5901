"""A table of counts with totals along every axis, and the atoms that its cells add up."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array

from prevdb._stats.arrays import Flags, Floats, Integers


@dataclass(frozen=True)
class Axes:
    """`members[axis][position, leaf]` says which leaves a position adds up: `both` holds two sexes.

    The first `n_linking` axes link whole tables, such as those of each duration. After `members` comes
    an axis of categories: `breakdowns` has the positions of each, and position 0 is their total.
    """

    members: Sequence[Flags]
    breakdowns: Sequence[Integers]
    n_linking: int = 0

    def unlinked(self) -> "Axes":
        return replace(self, members=self.members[self.n_linking :], n_linking=0)

    def totals_of(self, cells: Flags) -> Flags:
        """Return the given cells, and those that hold one, of a table or a stack of tables."""
        for axis, members in enumerate(self.members, start=cells.ndim - len(self.members) - 1):
            cells = _any_along(cells, ~(members @ ~members.T), axis)
        return np.concatenate([cells.any(axis=-1, keepdims=True), cells[..., 1:]], axis=-1)

    def atoms(self, counts: Floats) -> csr_array:
        """Return which atoms each cell holds. Those in a cell that shows a zero are left out."""
        is_empty = counts == 0
        for axis, members in enumerate(self.members):
            is_empty = _any_along(is_empty, members, axis)
        is_possible = ~is_empty[..., 0]
        for positions in self.breakdowns:
            is_possible &= ~is_empty[..., positions].all(axis=-1)
        leaves = np.argwhere(is_possible)
        source, categories = self._mixes(~is_empty[is_possible])
        held = [m.T[leaves[source, axis]] for axis, m in enumerate(self.members)]
        if self.breakdowns:
            held.append(categories)
        atom, cell = np.arange(len(source)), np.zeros(len(source), np.intp)
        for flags in held:
            rows, positions = np.nonzero(flags)
            sizes = np.bincount(rows, minlength=len(source))
            parent = np.repeat(np.arange(len(atom)), sizes[atom])
            pick = (
                np.arange(len(parent)) + (np.cumsum(sizes)[atom] - np.cumsum(sizes[atom]))[parent]
            )
            atom, cell = atom[parent], cell[parent] * flags.shape[1] + positions[pick]
        return csr_array((np.ones(len(atom), bool), (cell, atom)), (counts.size, len(source)))

    def _mixes(self, has_people: Flags) -> tuple[Integers, Flags]:
        """Give each leaf a category of every breakdown, then vary one breakdown at a time.

        Any other mix of categories is a sum and difference of these.
        """
        rows = np.arange(len(has_people))
        usual = np.zeros_like(has_people)
        usual[:, 0] = True
        for positions in self.breakdowns:
            usual[rows, positions[has_people[:, positions].argmax(axis=1)]] = True
        sources, mixes = [rows], [usual]
        for positions in self.breakdowns:
            source, other = np.nonzero((has_people & ~usual)[:, positions])
            mix = usual[source]
            mix[:, positions] = np.eye(len(positions), dtype=bool)[other]
            sources.append(source)
            mixes.append(mix)
        return np.concatenate(sources), np.concatenate(mixes)


def _any_along(flags: Flags, reaches: Flags, axis: int) -> Flags:
    """`reaches[position, result]` says which positions of the axis count for each result."""
    return np.moveaxis(np.tensordot(flags, reaches.astype(np.float32), (axis, 0)) > 0, -1, axis)
