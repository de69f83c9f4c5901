"""Numbers in text."""

import math
from collections.abc import Callable

from prevdb._inputs.values.field import Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.text import fold

_MISSING = {"", "na", "n a", "nan", "null", "unknown", "blank s"}


def is_missing(text: str) -> bool:
    return fold(text) in _MISSING


def number_parser(column: Column) -> Callable[[str], float | None]:
    """Return a parser for the column's numbers. It gives None for a missing one."""

    def parse(text: str) -> float | None:
        if is_missing(text):
            return None
        try:
            number = float(text)
        except ValueError:
            number = math.nan
        if not math.isfinite(number):
            raise UnusableError("not a number; correct it")
        return number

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
