"""Attacks single tables by linear programming, knowing the totals, the zeros and that hidden is not 0."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.linalg import null_space
from scipy.optimize import linprog

from prevdb._outputs.disclosure.cube import Axes
from prevdb._outputs.disclosure.elimination import Reader
from prevdb._outputs.disclosure.suppression import Suppression

COUNTS = st.sampled_from([0, 0, 1, 1, 2, 3, 5, 9, 30])
TABLES = st.tuples(st.integers(1, 3), st.integers(2, 4), st.integers(2, 4)).flatmap(
    lambda shape: arrays(int, shape, elements=COUNTS, fill=st.nothing())
)


def with_total(n):
    return np.vstack([np.ones(n, bool), np.eye(n, dtype=bool)])


def protected(inner, min_count=5, n_outline=None):
    """Return the matrix from inner cells to all cells, with totals first; and which are hidden.

    The outline is so many layers of the first axis, by default all.
    """
    members, sums, worth = [with_total(n) for n in inner.shape], np.ones((1, 1)), np.ones(1)
    for each in members:
        sums, worth = np.kron(sums, each), np.kron(worth, [4] + [1] * each.shape[1])
    shape = (*(n + 1 for n in inner.shape), 1)
    counts = (sums @ inner.ravel()).reshape(shape)
    secret = (counts > 0) & (counts < min_count)
    outline = np.zeros(shape, bool)
    outline[:n_outline] = True
    axes = Axes(members, [])
    table = Suppression(axes, counts, secret, worth.reshape(shape), outline, is_whole=True)
    assert (table.hidden() == table.hidden_at_least)[outline].all()
    return sums, table.hidden().ravel()


def hidden_inner(rows):
    inner = np.array(rows)
    hidden = protected(inner)[1].reshape([n + 1 for n in inner.shape])
    assert not hidden[0].any()
    assert not hidden[:, 0].any()
    return hidden[1:, 1:].astype(int).tolist()


@settings(max_examples=200)
@given(TABLES, st.sampled_from([3, 5, 11]), st.sampled_from([None, 1, 2]))
def test_no_hidden_cell_can_be_recovered(inner, min_count, n_outline):
    sums, hidden = protected(inner, min_count, n_outline)
    counts = sums @ inner.ravel()
    assert hidden[(counts > 0) & (counts < min_count)].all()
    assert not hidden[counts == 0].any()
    assert hidden[0] == (0 < counts[0] < min_count or 0 < inner.max() <= 2)
    if not hidden.any():
        return
    shown = np.vstack([sums[~hidden], np.zeros(inner.size)])
    assert (np.abs(sums[hidden] @ null_space(shown)).max(axis=1) > 1e-9).all()
    if np.isin(inner, (1, 2)).any():
        ones = np.eye(inner.size)[np.isin(inner.ravel(), (1, 2))]
        raising_them = linprog(
            np.zeros(inner.size),
            -ones,
            -np.ones(len(ones)),
            shown,
            np.zeros(len(shown)),
            (None, None),
        )
        assert raising_them.status == 0


@settings(max_examples=50)
@given(TABLES, st.sampled_from([None, 1, 2]))
def test_showing_any_further_cell_would_give_a_small_one_away(inner, n_outline):
    inner = 3 * inner  # counts of 1 and 2 need further cells
    sums, hidden = protected(inner, n_outline=n_outline)
    counts = sums @ inner.ravel()
    for cell in np.flatnonzero(hidden & (counts >= 5)):
        changes = null_space(np.vstack([sums[~hidden], sums[cell]]))
        assert np.abs(sums[hidden & (counts < 5)] @ changes).sum(axis=1).min() < 1e-9


def test_the_smallest_rectangle_is_hidden():
    assert hidden_inner([[2, 50, 8], [60, 70, 80], [9, 90, 7]]) == [[1, 0, 1], [0, 0, 0], [1, 0, 1]]


def test_a_cell_between_two_rectangles_is_protected_though_each_line_hides_two():
    rows = [[3, 4, 3, 50], [4, 3, 50, 50], [50, 50, 3, 4], [9, 50, 4, 3]]
    assert hidden_inner(rows) == [[1, 1, 1, 0], [1, 1, 0, 0], [0, 0, 1, 1], [1, 0, 1, 1]]


def test_two_counts_of_1_do_not_protect_each_other():
    assert hidden_inner([[3, 3, 9], [4, 4, 9]]) == [[1, 1, 0], [1, 1, 0]]
    assert hidden_inner([[1, 1, 9], [4, 4, 9]]) == [[1, 1, 1], [1, 1, 1]]


def test_a_sum_that_is_known_only_twice_over_counts_as_known():
    reader = Reader([0] * 3, 0, [[0]])
    assert reader.offer([0, 1])
    assert reader.offer([1, 2])
    assert not reader.offer([0, 2])


@given(st.lists(st.sets(st.integers(0, 7), min_size=1), max_size=9))
def test_a_reader_knows_the_cells_that_the_published_ones_span(cells):
    reader, matrix = Reader([0] * 8, 0, []), np.zeros((1, 8))
    for cell in map(sorted, cells):
        larger = np.vstack([matrix, np.isin(range(8), cell)])
        assert reader.knows(cell) == (
            np.linalg.matrix_rank(larger) == np.linalg.matrix_rank(matrix)
        )
        assert reader.offer(cell)
        matrix = larger


def test_a_small_detail_is_protected_from_the_outline_though_that_shows_nothing_small():
    # Both sexes, men and women, in the country and two regions. The 3 men are 23 less 20.
    counts = np.array([[23, 3, 20], [23, 3, 20], [0, 0, 0]], float)[..., None]
    secret, outline = np.zeros((2, 3, 3, 1), bool)
    secret[1, 1], outline[0, [0, 2]] = True, True
    axes = Axes([with_total(2), with_total(2)], [])
    table = Suppression(axes, counts, secret, np.ones_like(counts), outline, is_whole=True)
    assert table.hidden_at_least[0, [0, 2], 0].tolist() == [False, True]
