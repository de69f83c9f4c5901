"""Chooses the cells to hide: each is published, most useful first, unless it gives a secret away.

This is secondary suppression by Gaussian elimination. It allows for every combination of totals.
"""

import numpy as np

from prevdb._outputs.disclosure.cube import Axes
from prevdb._outputs.disclosure.elimination import Reader
from prevdb._stats.arrays import Flags, Floats

_TINY = 1e-9
# Counts up to this must be able to rise together. A 2 can give up only one person, which in whole
# numbers is too little to leave the counts of 1 around it in doubt.
_FEW = 2


def suppress(axes: Axes, counts: Floats, secret: Flags, worth: Floats, *, is_whole: bool) -> Flags:
    """Return the secret cells and those that protect them. NaN is a cell that no view has.

    Zeros stay visible. Grand totals are offered first, then the cells by `worth` for each person.
    """
    hidden, is_known = _eliminate(axes, counts, secret, worth, is_whole)
    # Links are inexact where people have several tumours. The totals of a cell's own table must
    # not give it away even then.
    if axes.n_linking:
        for table in np.ndindex(counts.shape[: axes.n_linking]):
            if (hidden[table] & is_known[table]).any():
                hidden[table], _ = _eliminate(
                    axes.unlinked(), counts[table], hidden[table], worth[table], is_whole
                )
    return hidden


def _eliminate(
    axes: Axes, counts: Floats, secret: Flags, worth: Floats, is_whole: bool
) -> tuple[Flags, Flags]:
    """Return the cells to hide, and which of them can be deduced all the same."""
    own_axes = tuple(range(axes.n_linking, counts.ndim))
    sizes = np.nan_to_num(counts)
    cost = sizes * worth
    is_grand = sizes > sizes.max(axis=own_axes, keepdims=True) - _TINY
    is_first = cost >= (cost * is_grand).max(axis=own_axes, keepdims=True)
    n, hidden = counts.ravel(), secret.flatten()
    order = np.lexsort((-cost.ravel(), ~is_first.ravel()))
    order = order[(n[order] > 0) & ~hidden[order]]

    atoms = axes.atoms(counts)
    # The reader wants first the atoms whose cells are offered last.
    turn = np.where(hidden, len(order) + 1, 0)
    turn[order] = np.arange(len(order)) + 1
    last_turn = (
        atoms.multiply(turn[:, None]).max(axis=0).toarray() if atoms.shape[1] else np.zeros(0)
    )
    is_few = (atoms.T @ ((n > 0) & (n < _FEW + _TINY))) & is_whole
    numbering = np.lexsort((-last_turn, is_few))
    held: list[int] = np.argsort(numbering)[atoms.indices].tolist()
    starts = atoms.indptr.tolist()

    def atoms_of(cell: int) -> list[int]:
        return held[starts[cell] : starts[cell + 1]]

    reader = Reader(len(is_few), int(is_few.sum()), map(atoms_of, np.flatnonzero(hidden).tolist()))
    for cell in order.tolist():
        if not reader.offer(atoms_of(cell)):
            hidden[cell] = True
    is_known = np.zeros_like(hidden)
    is_known[hidden] = [reader.knows(atoms_of(cell)) for cell in np.flatnonzero(hidden).tolist()]
    # A cell that was refused for the sake of a few may since have become known.
    hidden &= secret.ravel() | ~is_known
    return hidden.reshape(counts.shape), is_known.reshape(counts.shape)
