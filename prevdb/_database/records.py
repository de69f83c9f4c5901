"""Holds the rows that a fit cannot do without, in about eight bytes each."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, NamedTuple, cast

import numpy as np
import polars as pl
from numpy.typing import NDArray

from prevdb._database.session import Parameters, Session
from prevdb._stats.arrays import Integers

Columns = Mapping[str, NDArray[Any]]

# Rows handled at a time: few enough for the processor's cache.
_BLOCK_ROWS = 1 << 15
_BATCH_ROWS = 1 << 17
_WORD_BITS = 64


class _Place(NamedTuple):
    """Where a column's values lie, less the least of them."""

    word: int
    shift: int
    least: int
    greatest: int


@dataclass(frozen=True)
class Records:
    """Rows of whole numbers, each packed into as few words as their ranges allow.

    They are sorted by all columns, from the left, so that a fit has the same digits whatever the
    order of the file and the number of threads.
    """

    _words: NDArray[np.uint64]
    _places: Mapping[str, _Place]

    def __len__(self) -> int:
        return int(self._words.shape[1])

    def blocks(self, size: int = _BLOCK_ROWS) -> Iterator[tuple[int, dict[str, Integers]]]:
        """Yield the position of each block's first row, and its columns as 64-bit integers."""
        for first in range(0, len(self), size):
            words = self._words[:, first : first + size]
            yield first, {name: _unpack(words, place) for name, place in self._places.items()}

    def column(self, name: str) -> NDArray[np.int32]:
        """Return the whole of a column whose values fit 32 bits."""
        values = np.empty(len(self), np.int32)
        for first in range(0, len(self), _BLOCK_ROWS):
            rows = slice(first, first + _BLOCK_ROWS)
            block = _unpack(self._words[:, rows], self._places[name])
            values[rows] = block
            if (values[rows] != block).any():
                raise OverflowError(f"the column {name} does not fit 32 bits")
        return values

    def greatest(self, name: str) -> int:
        """Return a column's largest value. A group has that of all the groups."""
        return self._places[name].greatest

    def groups(self) -> Iterator[tuple[int, "Records"]]:
        """Yield each value of the first column, which must have few, and a view of its other columns."""
        if not len(self):
            return
        (_, first), *others = self._places.items()
        lowest = np.arange(first.greatest - first.least + 1, dtype=np.uint64) << np.uint64(
            first.shift
        )
        starts = np.searchsorted(self._words[0], lowest).tolist()
        for value, (start, end) in enumerate(pairwise([*starts, len(self)]), first.least):
            if start < end:
                yield value, replace(self, _words=self._words[:, start:end], _places=dict(others))


def batches(sql: Session, query: str, parameters: Parameters = None) -> Iterator[Columns]:
    """Stream a query's rows, which must have no NULL. No other SQL may run until they end."""
    for batch in sql.relation(query, parameters).to_arrow_reader(_BATCH_ROWS):
        yield {column.name: column.to_numpy() for column in pl.DataFrame(batch)}


def packed(parts: Iterable[Columns]) -> Records:
    """Gather parts that have the same columns, of integers or flags."""
    pieces = [
        {name: _narrowed(values) for name, values in part.items()}
        for part in parts
        if any(map(len, part.values()))
    ]
    places = _lay_out(pieces)
    n_words = 1 + max((place.word for place in places.values()), default=0)
    end = sum(len(next(iter(piece.values())).offsets) for piece in pieces)
    words = np.zeros((n_words, end), np.uint64)
    while pieces:
        # Each piece is freed as the words grow.
        for name, (least, offsets) in pieces.pop().items():
            place, start = places[name], end - len(offsets)
            values = offsets.astype(np.uint64) + np.uint64(least - place.least)
            words[place.word, start:end] |= values << np.uint64(place.shift)
        end = start
    if n_words == 1:
        words[0].sort()
    else:
        order = np.lexsort(words[::-1])
        for word in words:
            word[:] = word[order]
    return Records(words, places)


class _Piece(NamedTuple):
    least: int
    offsets: Integers


def _narrowed(values: NDArray[Any]) -> _Piece:
    values = values.astype(np.int64, casting="safe")
    least = int(values.min())
    return _Piece(least, (values - least).astype(np.min_scalar_type(int(values.max()) - least)))


def _lay_out(pieces: list[dict[str, _Piece]]) -> dict[str, _Place]:
    places, word, free = {}, 0, _WORD_BITS
    for name in pieces[0] if pieces else ():
        least = min(piece[name].least for piece in pieces)
        most = max(piece[name].least + int(piece[name].offsets.max()) for piece in pieces)
        bits = max((most - least).bit_length(), 1)
        if bits > free:
            word, free = word + 1, _WORD_BITS
        free -= bits
        places[name] = _Place(word, free, least, most)
    return places


def _unpack(words: NDArray[np.uint64], place: _Place) -> Integers:
    offsets = words[place.word] >> np.uint64(place.shift)
    offsets &= np.uint64((1 << (place.greatest - place.least).bit_length()) - 1)
    values = offsets.view(np.int64)
    values += place.least
    return cast(Integers, values)
