"""Chooses the cells to hide: each is published, most useful first, unless it gives a secret away.

This is secondary suppression by Gaussian elimination. It allows for every combination of totals.
"""

import numpy as np

from prevdb._outputs.disclosure.cube import Axes
from prevdb._outputs.disclosure.elimination import Reader
from prevdb._stats.arrays import Flags, Floats

_TINY = 1e-9


def suppress(axes: Axes, counts: Floats, secret: Flags, worth: Floats, *, is_whole: bool) -> Flags:
    """Return the secret cells and those that protect them. NaN is a cell that no view has.

    Zeros stay visible, and so does each table's grand total unless it is secret itself.
    """
    hidden, is_known = _eliminate(axes, counts, secret, worth, is_whole)
    # Two grand totals may differ by a secret, and links are inexact where people have several
    # tumours. The totals of a cell's own table must not give it away even then.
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
    grand_totals = np.nan_to_num(counts).max(axis=own_axes, keepdims=True)
    is_grand = (counts > grand_totals - _TINY).ravel()
    n, hidden = counts.ravel(), secret.flatten()
    order = np.lexsort((-n, -worth.ravel(), ~is_grand))
    order = order[(n[order] > 0) & ~hidden[order]]

    atoms = axes.atoms(counts)
    # The reader wants first the atoms whose cells are offered last.
    turn = np.where(hidden, len(order) + 1, 0)
    turn[order] = np.arange(len(order)) + 1
    last_turn = (
        atoms.multiply(turn[:, None]).max(axis=0).toarray() if atoms.shape[1] else np.zeros(0)
    )
    is_one = (atoms.T @ (np.abs(n - 1) < _TINY)) & is_whole
    numbering = np.lexsort((-last_turn, is_one))
    held: list[int] = np.argsort(numbering)[atoms.indices].tolist()
    starts = atoms.indptr.tolist()

    def atoms_of(cell: int) -> list[int]:
        return held[starts[cell] : starts[cell + 1]]

    reader = Reader(len(is_one), int(is_one.sum()), map(atoms_of, np.flatnonzero(hidden).tolist()))
    for cell, is_forced in zip(order.tolist(), is_grand[order].tolist(), strict=True):
        if not reader.offer(atoms_of(cell), is_forced=is_forced):
            hidden[cell] = True
    is_known = np.zeros_like(hidden)
    is_known[hidden] = [reader.may_know(atoms_of(cell)) for cell in np.flatnonzero(hidden).tolist()]
    # A cell that was refused for the sake of a count of 1 may since have become known.
    for cell in np.flatnonzero(is_known & ~secret.ravel()).tolist():
        hidden[cell] = not reader.knows(atoms_of(cell))
    return hidden.reshape(counts.shape), is_known.reshape(counts.shape)
