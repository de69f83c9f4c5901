"""What a decoder is given, and what it must return."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from prevdb._errors import InputError
from prevdb._messages import Text

# Joins the parts of a field that several columns hold, such as year, month and day.
PART_SEPARATOR = "\x1f"


class UnusableError(Exception):
    """A value rejects its rows. The message says why, and must not quote the value."""


class UnusablePartError(UnusableError):
    """Only some of a field's columns are at fault. `parts` has their values, by header."""

    def __init__(self, reason: str, parts: Mapping[str, str]) -> None:
        super().__init__(reason)
        self.parts = parts


@dataclass(frozen=True)
class Column:
    """A field's distinct values, with their numbers of rows. Blank is ''.

    ISO dates that SQL has already read are not among them; `n_read` counts those rows.
    """

    input: str
    name: str
    header: str
    file: str
    counts: Mapping[str, int]
    n_read: int = 0
    place: Callable[[str], str] = lambda _: ""
    decimal: str | None = None  # the decimal mark, where the settings or the file's kind fix it
    is_mixed: bool = False  # the kind fixes it for only some of the files
    other_dates: Collection[str] = ()  # the values of all the file's date columns
    warn: Callable[[Text], None] = lambda _: None

    def error(
        self, message: str, value: str | None = None, kind: type[InputError] = InputError
    ) -> InputError:
        """Return an error that stops the run, located at the first row with the value."""
        where = (value is not None and self.place(value)) or self.file
        return kind(f"{where}, column {self.header!r}: {message}")


Decode = Callable[[str], tuple[Any, ...]]
# Sees the whole column first, since a value's meaning may depend on the others.
Decoder = Callable[[Column], Decode]


@dataclass(frozen=True)
class Field:
    """One meaning read from one or more of our columns, as the typed `outputs` of a view.

    Without a decoder, the text is an id and passes through. If the input has none of the columns,
    the outputs are `absent`, or NULL. A date's first two outputs are its earliest and latest day.
    """

    name: str
    columns: tuple[str, ...]
    outputs: Mapping[str, str]
    decoder: Decoder | None = None
    absent: tuple[Any, ...] = ()
    kind: Literal["text", "date"] = "text"
    unknown_days: tuple[date, ...] = ()  # left to the decoder, though SQL could read them
