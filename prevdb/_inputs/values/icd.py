"""ICD-10 codes and ranges, as sets of four-character codes."""

import re

_CODE = r"([A-Z])(\d\d)(?:\.?(\d)\d?|\.?X|\.-?)?"
_ONE = re.compile(_CODE)
_RANGE = re.compile(_CODE + r"-(?:([A-Z])?(\d\d)(?:\.?(\d))?|\.?(\d))")


def icd10(text: str) -> frozenset[str]:
    """Return what a code or range covers: 'C18' is C180 … C189. Empty if it is neither."""
    text = re.sub(r"\s", "", text.upper()).replace("–", "-")
    if match := _ONE.fullmatch(text):
        letter, number, digit = match.groups()
        return _span(
            _position(letter, number, digit or "0"), _position(letter, number, digit or "9")
        )
    if match := _RANGE.fullmatch(text):
        letter, number, digit, to_letter, to_number, to_digit, short = match.groups()
        last = _position(to_letter or letter, to_number or number, to_digit or short or "9")
        return _span(_position(letter, number, digit or "0"), last)
    return frozenset()


def _position(letter: str, number: str, digit: str) -> int:
    return ord(letter) * 1000 + int(number + digit)


def _span(first: int, last: int) -> frozenset[str]:
    return frozenset(f"{chr(n // 1000)}{n % 1000:03}" for n in range(first, last + 1))
