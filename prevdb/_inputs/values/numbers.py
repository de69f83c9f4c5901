"""Numbers in text, with a decimal point or comma and with or without thousands separators."""

import math
import re
from collections.abc import Callable

from prevdb._inputs.values.field import Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.text import fold

_MISSING = {"", "na", "n a", "nan", "nat", "null", "none", "unknown", "blank s"}
# Only these reach a thousand. In any other column, 1,234 is a little more than one.
_LARGE = {"population", "persons", "cases", "survival_days", "year", "report_year"}
_SPACING = re.compile(r"(?<=\d)[\s'’](?=\d{3}(?!\d))")
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}([.,])\d{3}")
_THREE_DIGITS_LAST = re.compile(r"[.,]\d{3}$", re.MULTILINE)
_PLAIN = re.compile(r"\d{1,20}(?:\.\d*)?", re.ASCII)
_UNGROUPED = re.compile(r"[-+]?[1-9]\d{3,}")
_WITH_MARK = {
    mark: re.compile(
        rf"[-+]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{other}]\d{{2,3}})*[{other}]\d{{3}})(?:[{mark}]\d*)?"
        rf"|[{mark}]\d+)(?:[eE][-+]?\d+)?",
        re.ASCII,
    )
    for mark, other in (".,", ",.")
}


def is_missing(text: str) -> bool:
    return fold(text) in _MISSING


def number_parser(column: Column) -> Callable[[str], float | None]:
    """Return a parser for the column's numbers. It gives None for a missing one."""
    marks = _decimal_marks(column)

    def parse(text: str) -> float | None:
        if marks[0] == "." and _PLAIN.fullmatch(text):
            return float(text)
        tidy = _tidy(text)
        for mark in marks:
            if _WITH_MARK[mark].fullmatch(tidy):
                value = float(tidy.replace("," if mark == "." else ".", "").replace(",", "."))
                if math.isfinite(value):
                    return value
        if is_missing(text):
            return None
        raise UnusableError("not a number; correct it")

    return parse


def number(
    least: float, most: float, *, is_whole: bool = False, is_required: bool = True
) -> Decoder:
    def decoder(column: Column) -> Decode:
        parse = number_parser(column)

        def decode(text: str) -> tuple[float | None]:
            value = parse(text)
            if value is None:
                if is_required:
                    raise UnusableError("missing; fill it in")
                return (None,)
            if not least <= value <= most or (is_whole and not value.is_integer()):
                kind = "a whole number" if is_whole else "a number"
                raise UnusableError(f"not {kind} from {least:g} to {most:g}; correct it")
            return (int(value) if is_whole else value,)

        return decode

    return decoder


def year(*, is_required: bool = True) -> Decoder:
    return number(1700, 2200, is_whole=True, is_required=is_required)


def _tidy(text: str) -> str:
    is_plain = text.replace(".", "").isdigit()
    return text if is_plain else _SPACING.sub("", text.replace("−", "-"))


def _decimal_marks(column: Column) -> str:
    """Return the decimal marks to try, in order. Only a value like 1,234 can be read with either."""
    if column.decimal:
        return column.decimal
    if not _THREE_DIGITS_LAST.search("\n".join(column.counts)):
        return ".,"
    values = [_tidy(value) for value in column.counts]
    unclear = {match[1]: value for value in values if (match := _EITHER_WAY.fullmatch(value))}
    if not unclear:
        return ".,"
    shown = set()
    for value in values:
        possible = [mark for mark, pattern in _WITH_MARK.items() if pattern.fullmatch(value)]
        if len(possible) == 1:
            shown.add(possible[0])
    mark, example = min(unclear.items())
    other = "," if mark == "." else "."
    remedy = f'Set decimal = "." or "," under [{column.input}].'
    if column.is_mixed:
        raise column.error(
            f"{example} is ambiguous, since the files are of different kinds. {remedy}", example
        )
    if len(shown) == 1:
        return shown.pop()
    if shown or len(unclear) > 1:
        raise column.error(
            f"{example} is ambiguous, since both marks are in use. {remedy}", example
        )
    if column.name not in _LARGE:
        return mark
    if any(_UNGROUPED.fullmatch(value) for value in values):
        raise column.error(
            f"{example} is ambiguous, since other thousands are not marked. {remedy}", example
        )
    # Every mark has exactly three digits after it, which fractions of people would not.
    column.warn(
        f"{column.file}, column {column.header!r}: values like {example} are read as thousands. "
        f'To confirm it, set decimal = "{other}" under [{column.input}].'
    )
    return other
