"""Age classes in populations and life tables, and a case's age at diagnosis."""

import re

from prevdb._inputs.values.field import Column, Decode, UnusableError
from prevdb._inputs.values.numbers import number_parser
from prevdb._inputs.values.text import fold, whole_number
from prevdb._settings.model import OLDEST_AGE

_UNKNOWN_AGE_CODE = 999
_CLASS = re.compile(r"(\d{1,3}) ?(?:- ?(\d{1,3})|(\+))")


def age_classes(_: Column) -> Decode:
    """Decode to (first age, first age after, kind).

    The kind is 'closed', 'open', 'start' for a bare number whose class ends where the next begins,
    'total' or 'unknown'.
    """

    def decode(text: str) -> tuple[int | None, int | None, str]:
        if (start := whole_number(text)) and 0 <= int(start) <= OLDEST_AGE:
            return int(start), None, "start"
        if match := _CLASS.fullmatch(text):
            if match[3]:
                return int(match[1]), None, "open"
            if int(match[2]) >= int(match[1]):
                return int(match[1]), int(match[2]) + 1, "closed"
        if fold(text) in ("total", "all", "all ages"):
            return None, None, "total"
        if fold(text) in ("unknown", str(_UNKNOWN_AGE_CODE)):
            return None, None, "unknown"
        raise UnusableError("not an age class; write it like 5-9, 85+ or 42")

    return decode


def ages_at_diagnosis(column: Column) -> Decode:
    """Decode to the least and greatest exact age meant: a to a + 1 in a column of whole ages."""
    parse = number_parser(column)
    is_whole = not any(re.search(r"[.,]\d*[1-9]", text) for text in column.counts)

    def decode(text: str) -> tuple[float, float] | tuple[None, None]:
        age = parse(text)
        if age is None or age == _UNKNOWN_AGE_CODE:
            return None, None
        if not 0 <= age < OLDEST_AGE + 1:
            raise UnusableError(f"not an age from 0 to {OLDEST_AGE}; correct it, or leave it blank")
        return age, age + is_whole

    return decode
