"""Chooses the cells to hide: each is published, most useful first, unless it gives a secret away.

This is secondary suppression by Gaussian elimination. It allows for every combination of totals.

The cells of a table's outline are offered before any detail, so what is decided for them holds whatever
follows, and can be had without the rest. That is quick: the outline cannot tell most atoms apart.
"""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from prevdb._outputs.disclosure.cube import Axes
from prevdb._outputs.disclosure.elimination import Reader
from prevdb._stats.arrays import Flags, Floats, Integers

_TINY = 1e-9
# Counts up to this must be able to rise together. A 2 can give up only one person, which in whole
# numbers is too little to leave the counts of 1 around it in doubt.
_FEW = 2


class Suppression:
    """NaN is a cell that no view has. Zeros stay visible.

    Grand totals are offered first, then the cells by `worth` for each person.
    """

    def __init__(
        self,
        axes: Axes,
        counts: Floats,
        secret: Flags,
        worth: Floats,
        outline: Flags,
        *,
        is_whole: bool,
    ) -> None:
        self._linked = _Table(axes, counts, worth, outline, is_whole)
        # The secret cells, and those of the outline that protect them.
        self.hidden_at_least, is_known = self._linked.hide_in_outline(secret)
        # Links are inexact where people have several tumours. The totals of a cell's own table must
        # not give it away even then.
        self._unlinked = {
            at: _Table(axes.unlinked(), counts[at], worth[at], outline[at], is_whole)
            for at in np.ndindex(counts.shape[: axes.n_linking])
            if axes.n_linking and (self.hidden_at_least[at] & is_known[at]).any()
        }
        for at, table in self._unlinked.items():
            self.hidden_at_least[at], _ = table.hide_in_outline(self.hidden_at_least[at])

    def hidden(self) -> Flags:
        """Return the secret cells and all those that protect them."""
        hidden = self._linked.hide_in_detail(self.hidden_at_least)
        for at, table in self._unlinked.items():
            hidden[at] = table.hide_in_detail(hidden[at])
        return hidden


class _Table:
    def __init__(
        self, axes: Axes, counts: Floats, worth: Floats, outline: Flags, is_whole: bool
    ) -> None:
        own_axes = tuple(range(axes.n_linking, counts.ndim))
        sizes = np.nan_to_num(counts)
        cost = sizes * worth
        is_grand = sizes > sizes.max(axis=own_axes, keepdims=True) - _TINY
        is_first = cost >= (cost * is_grand).max(axis=own_axes, keepdims=True)
        n = counts.ravel()
        filled = np.flatnonzero(n > 0)
        order = filled[np.lexsort((-cost.ravel()[filled], ~is_first.ravel()[filled]))]
        is_outline = outline.ravel()[order]
        self._outline, self._detail = order[is_outline], order[~is_outline]
        self._atoms = axes.atoms(counts)
        self._is_few: Flags = (self._atoms.T @ ((n > 0) & (n < _FEW + _TINY))) & is_whole
        self._rise = self._is_few.astype(float)

    def hide_in_outline(self, secret: Flags) -> tuple[Flags, Flags]:
        """Return the cells to hide, and which of them can be deduced all the same."""
        hidden, is_known = secret.flatten(), np.zeros(secret.size, bool)
        offered, guarded = self._outline[~hidden[self._outline]], np.flatnonzero(hidden)
        cells = np.concatenate([offered, guarded])
        atoms, is_few = self._atoms[cells], self._is_few
        if len(self._detail):
            kinds = _kinds(self._atoms[self._outline])
            atoms, is_within_reach = _merged(atoms, kinds)
            cells = cells[is_within_reach]
            # One atom that may fall lets the others of its kind rise.
            is_few = np.bincount(kinds, ~is_few) == 0
        refused, is_known[cells], rise = _eliminate(
            atoms, is_few, is_few.astype(float), 0, len(offered)
        )
        hidden[cells] = refused
        if len(self._detail):
            self._rise = _shared_out(rise, kinds, self._is_few)
        return hidden.reshape(secret.shape), is_known.reshape(secret.shape)

    def hide_in_detail(self, secret: Flags) -> Flags:
        """`secret` has all that is hidden in the outline."""
        hidden = secret.flatten()
        shown, offered = (cells[~hidden[cells]] for cells in (self._outline, self._detail))
        if len(offered):
            cells = np.concatenate([shown, offered, np.flatnonzero(hidden)])
            hidden[cells], _, _ = _eliminate(
                self._atoms[cells], self._is_few, self._rise, len(shown), len(offered)
            )
        return hidden.reshape(secret.shape)


def _kinds(outline: csr_array) -> Integers:
    """Number the atoms, so that those which lie in the same cells have the same number."""
    by_atom = outline.tocsc()
    cells, ends = by_atom.indices.tobytes(), (by_atom.indptr * by_atom.indices.itemsize).tolist()
    numbers: dict[bytes, int] = {}
    kinds = [numbers.setdefault(cells[a:b], len(numbers)) for a, b in pairwise(ends)]
    return np.array(kinds, np.intp)


def _merged(atoms: csr_array, kinds: Integers) -> tuple[csr_array, Flags]:
    """Return the kinds in the cells that hold only whole ones, and which cells those are.

    No sum or difference of the outline's cells gives any other.
    """
    sizes = np.bincount(kinds)
    own_kind = (np.ones(len(kinds), np.intp), kinds, np.arange(len(kinds) + 1))
    held = atoms @ csr_array(own_kind, (len(kinds), len(sizes)))
    held.data[:] = 1
    is_whole = held @ sizes == np.diff(atoms.indptr)
    return held[is_whole], is_whole


def _shared_out(rise: Floats, kinds: Integers, is_few: Flags) -> Floats:
    """Share each kind's rise among its atoms, so that every count of a few rises."""
    n_few, n_others = (np.bincount(kinds, each)[kinds] for each in (is_few, ~is_few))
    rest = (rise[kinds] - n_few) / np.maximum(n_others, 1)
    return np.where(n_others == 0, rise[kinds] / np.maximum(n_few, 1), np.where(is_few, 1, rest))


def _eliminate(
    atoms: csr_array, is_few: Flags, rise: Floats, n_shown: int, n_offered: int
) -> tuple[Flags, Flags, Floats]:
    """Return which cells to hide, which of those can be deduced all the same, and the new `rise`.

    The rows of `atoms` are the cells already shown, those to offer in their order, and the secrets.
    `rise` is a change to the atoms that raises every count of a few, and alters no shown cell.
    """
    first_secret = n_shown + n_offered
    turns = np.minimum(np.arange(atoms.shape[0]), first_secret) + 1
    # The reader wants first the atoms whose cells are offered last.
    last_turn = np.zeros(len(is_few), np.intp)
    np.maximum.at(last_turn, atoms.indices, np.repeat(turns, np.diff(atoms.indptr)))
    numbering = np.lexsort((-last_turn, is_few))
    numbers = np.argsort(numbering)
    held: list[int] = numbers[atoms.indices].tolist()
    cells = [held[start:end] for start, end in pairwise(atoms.indptr.tolist())]

    reader = Reader(
        rise[numbering].tolist(), int(is_few.sum()), cells[first_secret:], cells[:n_shown]
    )
    hidden = np.arange(len(cells)) >= first_secret
    hidden[n_shown:first_secret] = [not reader.offer(cell) for cell in cells[n_shown:first_secret]]
    is_known = np.zeros_like(hidden)
    is_known[hidden] = [reader.knows(cells[row]) for row in np.flatnonzero(hidden).tolist()]
    # A cell that was refused for the sake of a few may since have become known.
    hidden[:first_secret] &= ~is_known[:first_secret]
    return hidden, is_known, np.array(reader.rise)[numbers]
