"""A tumour's survival time, sequence number and behaviour."""

import re
from dataclasses import replace

from prevdb._inputs.values.codes import CodeMap, coded
from prevdb._inputs.values.field import Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.icdo import split_morphology
from prevdb._inputs.values.numbers import number_parser
from prevdb._inputs.values.parts import part_column, parts_of
from prevdb._inputs.values.text import fold

DAYS_PER_MONTH = 365.25 / 12
_LONGEST_SURVIVAL_DAYS = 120 * 366
# ICD-O-3 defines these, so they mean the same everywhere. 6 and 9 are metastases.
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


def behaviours(mapping: CodeMap, header: str | None) -> Decoder:
    """Decode a behaviour, if there is a column with that header, and a morphology's suffix."""
    by_code = coded({"malignant": (True,), "not_malignant": (False,)}, mapping or _BEHAVIOURS)

    def decoder(column: Column) -> Decode:
        own = by_code(part_column(column, 0, "behaviour", header)) if header else None

        def decode(value: str) -> tuple[bool | None]:
            behaviour, morphology = parts_of(value, 2)
            suffix = split_morphology(morphology)[1]
            if suffix is None:
                return own(behaviour) if own else (None,)
            if not any(suffix in digits for digits in _BEHAVIOURS.values()):
                raise UnusableError("the morphology ends in no ICD-O-3 behaviour; correct it")
            is_malignant = suffix in _BEHAVIOURS["malignant"]
            if own and behaviour and own(behaviour) != (is_malignant,):
                raise UnusableError("the behaviour and the morphology's suffix differ; correct one")
            return (is_malignant,)

        return decode

    return decoder
