"""ICD-O-3 topography and morphology, in their usual spellings."""

import re
from collections.abc import Callable
from functools import cache

from prevdb._inputs.values.field import Column, UnusableError
from prevdb._inputs.values.numbers import is_missing

_LABEL = r"(?:\s*[-:–]?\s*[^\W\d_]{2}.*)?"
_TOPOGRAPHY = re.compile(rf"C ?(\d\d)(?:[.,]?(\d))?{_LABEL}|(\d\d)[.,]?(\d)", re.IGNORECASE)
_MORPHOLOGY = re.compile(rf"(?:M-?)?([89]\d{{3}})(?:[.,]0|/? ?(\d)\d?)?{_LABEL}", re.IGNORECASE)
_LAST_TOPOGRAPHY = 80


def topography_parser(column: Column) -> Callable[[str], str | None]:
    """Return a parser that writes topography like C50.9, and gives None for a missing one."""
    is_float = any(re.fullmatch(r"\d{3}[.,]0", text) for text in column.counts)
    numbers = {
        text: match[1]
        for text in column.counts
        if (match := re.fullmatch(r"(\d{1,3})(?:[.,]0)?" if is_float else r"(\d{1,3})", text))
    }
    # 19 is 019 where a spreadsheet has dropped the zeros, and may be C19 anywhere else.
    full = [digits for digits in numbers.values() if len(digits) == 3]
    lost_zeros = bool(full) and not any(digits.startswith("0") for digits in full)

    @cache
    def parse(text: str) -> str | None:
        if is_missing(text):
            return None
        digits = numbers.get(text, text)
        match = _TOPOGRAPHY.fullmatch(digits.zfill(3) if text in numbers and lost_zeros else digits)
        if not match or int(match[1] or match[3]) > _LAST_TOPOGRAPHY:
            raise UnusableError("not an ICD-O-3 topography such as C50.9; correct it")
        return ".".join(filter(None, (f"C{match[1] or match[3]}", match[2] or match[4])))

    return parse


@cache
def split_morphology(text: str) -> tuple[str | None, str | None]:
    """Return the four-digit type and the behaviour digit. Each is None if it cannot be read."""
    match = _MORPHOLOGY.fullmatch(text)
    return (match[1], match[2]) if match else (None, None)
