"""A tumour's survival time, sequence number and behaviour."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

from prevdb._inputs.values.codes import CodeMap, coded
from prevdb._inputs.values.field import Column, Decode, UnusableError
from prevdb._inputs.values.icdo import split_morphology
from prevdb._inputs.values.numbers import number_parser
from prevdb._inputs.values.text import code_key, fold

DAYS_PER_MONTH = 365.25 / 12
_LONGEST_SURVIVAL_DAYS = 120 * 366
Behaviour = Literal["benign", "uncertain", "in_situ", "not_malignant", "malignant", "metastatic"]
NON_MALIGNANT: tuple[Behaviour, ...] = ("benign", "uncertain", "in_situ", "not_malignant")
# ICD-O-3 defines these, so they mean the same everywhere. 9 may or may not be a metastasis.
_DIGITS: dict[str, Behaviour] = {
    "0": "benign",
    "1": "uncertain",
    "2": "in_situ",
    "3": "malignant",
    "6": "metastatic",
    "9": "malignant",
}
_WORDS: dict[str, Behaviour] = {
    "uncertain": "uncertain",
    "borderline": "uncertain",
    "benign": "benign",
    "in situ": "in_situ",
    "metasta": "metastatic",
}
_BEHAVIOURS = {"malignant": ["3", "6", "9"], "not_malignant": ["0", "1", "2"]}
# SEER*Stat's labels, and the NAACCR code that each stands for unless it holds a number.
_SEQUENCE_LABELS = {
    r"one primary only": 0,
    r"(\d+)(?:st|nd|rd|th) of \d+ or more primaries": 0,
    r"unknown seq\w* num\w* federally required.*": 99,
    r".*state registry defined neoplasms?": 60,
    r"carcinoma in situ of the cervix.*": 98,
}


def survival_times(column: Column) -> Decode:
    """Decode days or months to (days, is imputed). Whole months m count as m + 0.5."""
    parse = number_parser(column)
    is_months = column.name == "survival_months"
    is_whole = not any(re.search(r"[.,]\d*[1-9]", text) for text in column.counts)

    def decode(text: str) -> tuple[int | None, bool]:
        time = parse(text)
        if time is None or time == (9999 if is_months else 99999):
            return None, False
        days = (time + is_whole / 2) * DAYS_PER_MONTH if is_months else time
        if abs(days) > _LONGEST_SURVIVAL_DAYS:
            raise UnusableError("longer than a life; correct it")
        return round(days), is_months and is_whole

    return decode


def sequence_numbers(column: Column) -> Decode:
    """Decode to (order among malignant tumours, is malignant), as NAACCR codes them."""
    labels = {
        text: float(match[1] if match.groups() else code)
        for text in column.counts
        for label, code in _SEQUENCE_LABELS.items()
        if (match := re.fullmatch(label, fold(text)))
    }
    numbers = {text: n for text, n in column.counts.items() if text not in labels}
    parse = number_parser(replace(column, counts=numbers))

    def decode(text: str) -> tuple[int | None, bool]:
        code = labels[text] if text in labels else parse(text)
        if code is None or code == 99:
            return None, True
        if not (0 <= code < 99 and code.is_integer()):
            raise UnusableError("not a sequence number from 0 to 99; correct it")
        return (max(int(code), 1), True) if code < 60 else (None, False)

    return decode


def behaviour_parser(column: Column | None, mapping: CodeMap) -> Callable[[str, str], Behaviour]:
    """Return a parser of a behaviour, if the file has that column, and a morphology's suffix."""
    meanings = {"malignant": (True,), "not_malignant": (False,)}
    is_malignant = coded(meanings, mapping or _BEHAVIOURS)(column) if column else None
    # A registry's own codes say no more than the settings do.
    has_digits = not mapping or "3" in map(code_key, mapping.get("malignant", ["3"]))

    def parse(text: str, morphology: str) -> Behaviour:
        suffix = split_morphology(morphology)[1]
        if suffix is not None:
            if suffix not in _DIGITS:
                raise UnusableError("the morphology ends in no ICD-O-3 behaviour; correct it")
            kind = _DIGITS[suffix]
            if is_malignant and text and is_malignant(text)[0] == (kind in NON_MALIGNANT):
                raise UnusableError("the behaviour and the morphology's suffix differ; correct one")
            return kind
        if is_malignant is None:
            return "malignant"
        key = code_key(text)
        by_word = (kind for word, kind in _WORDS.items() if word in key)
        named = _DIGITS.get(key) if has_digits and key.isdigit() else next(by_word, None)
        if is_malignant(text)[0]:
            return "metastatic" if named == "metastatic" else "malignant"
        return named if named and named in NON_MALIGNANT else "not_malignant"

    return parse
