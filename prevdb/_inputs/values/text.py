"""Compares words and codes as people mean them."""

import re
import unicodedata

_WORD = re.compile(r"[^\W_]+")
_WHOLE_NUMBER = re.compile(r"(-?)0*(\d+)(?:[.,]0+)?")


def fold(text: str) -> str:
    """Drop case, accents and punctuation."""
    if not text.isascii():
        letters = unicodedata.normalize("NFKD", text)
        text = "".join(c for c in letters if not unicodedata.combining(c))
    return " ".join(_WORD.findall(text.casefold()))


def whole_number(text: str) -> str | None:
    """Return '1' for '1', '01' and '1.0', and None for anything but a whole number."""
    match = _WHOLE_NUMBER.fullmatch(text.strip())
    return match[1] + match[2] if match else None


def code_key(text: str) -> str:
    return whole_number(text) or fold(text) or text.strip()


def label_key(text: str) -> str:
    """Like code_key, but punctuation counts: stage T1+ is not T1."""
    return whole_number(text) or " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def header_key(text: str) -> str:
    return fold(text).replace(" ", "")
