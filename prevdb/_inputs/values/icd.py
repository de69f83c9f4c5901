"""ICD-10 codes and ranges, as sets of four-character codes."""

import re
import unicodedata
from functools import cache

from prevdb._resources import built_in

_CODE = r"([A-Z])(\d\d)(?:\.?(\d)\d?|\.?X|\.-?)?"
_ONE = re.compile(_CODE)
_RANGE = re.compile(_CODE + r"-(?:([A-Z])?(\d\d)(?:\.?(\d))?|\.?(\d))")
# Denmark puts a D first. Daggers, stars and the letters for side or certainty come last.
_CLINICAL = re.compile(
    r"D?([CD]\d[\dAB])[.,]?(\d{0,4}|\d\dA|[ABCZ]\d{0,2})[-X_]*[†‡*+!]?[GRL]{0,2}"
)
_WRITTEN = r"D?[CD] ?\d[\dAB](?:[.,]?[\dA-CXZ][\dAX]{0,3}\b|\.-?)?(?:-[CD]?\d\d(?:\.?\d)?)?[†‡*+!]?"
_LABELLED = (
    re.compile(rf"(?P<code>{_WRITTEN})[-\s:=,;|_(\[\"]+(?P<label>[^\W\d_]{{2}}.*)"),
    re.compile(rf"(?P<label>[^\W\d_]{{2}}.*?)[-\s:,(\[]+(?P<code>{_WRITTEN})[)\]]?"),
)
_ANY_CODE = re.compile(r"\b[CD]\d[\dAB]")


def plain(text: str) -> str:
    """Return capitals, with one kind of dash."""
    return re.sub("[‐-―−]", "-", unicodedata.normalize("NFKC", text).upper().strip())


@cache
def icd10(text: str) -> frozenset[str]:
    """Return what a code or range covers: 'C18' is C180 … C189. Empty if it is neither.

    A code of ICD-10-CM with a letter, such as C4A, stands for itself.
    """
    text = plain(text)
    if found := _bare(text):
        return found
    for form in _LABELLED:
        if (match := form.fullmatch(text)) and not _ANY_CODE.search(match["label"]):
            return _bare(match["code"])
    return frozenset()


@cache
def covered(codes: str) -> frozenset[str]:
    """Return what the codes and ranges of our own tables cover. Spaces divide them."""
    return frozenset().union(*map(icd10, codes.split()))


def fact(name: str) -> frozenset[str]:
    return covered(built_in("data/icd10")[name])


@cache
def lettered() -> dict[str, frozenset[str]]:
    """Return ICD-10-CM's codes with a letter, each with WHO's codes for the same tumours."""
    return {code: icd10(who) for code, who in built_in("data/icd10")["lettered"].items()}


def in_who_edition(members: frozenset[str]) -> frozenset[str]:
    return frozenset().union(*(lettered().get(member, [member]) for member in members))


def _bare(text: str) -> frozenset[str]:
    text = re.sub(r"\s", "", text)
    if match := _ONE.fullmatch(text):
        letter, number, digit = match.groups()
        return _span(
            _position(letter, number, digit or "0"), _position(letter, number, digit or "9")
        )
    if match := _RANGE.fullmatch(text):
        letter, number, digit, to_letter, to_number, to_digit, short = match.groups()
        last = _position(to_letter or letter, to_number or number, to_digit or short or "9")
        return _span(_position(letter, number, digit or "0"), last)
    if (match := _CLINICAL.fullmatch(text)) and not re.search(r"\d[CD]\d\d", text):
        code = match[1] + match[2]
        if code[1:4].isdigit():
            return _bare(code[:4])
        known = [each for each in built_in("data/icd10")["lettered"] if code.startswith(each)]
        return frozenset([max(known, key=len)] if known else [])
    return frozenset()


def _position(letter: str, number: str, digit: str) -> int:
    return ord(letter) * 1000 + int(number + digit)


def _span(first: int, last: int) -> frozenset[str]:
    return frozenset(f"{chr(n // 1000)}{n % 1000:03}" for n in range(first, last + 1))
