"""A tumour's survival time, sequence number and behaviour."""

import re

from prevdb._inputs.values.codes import CodeMap, coded
from prevdb._inputs.values.field import Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.numbers import number_parser

DAYS_PER_MONTH = 365.25 / 12
_LONGEST_SURVIVAL_DAYS = 120 * 366
# ICD-O-3 defines these, so they mean the same everywhere. 6 and 9 are metastases.
_BEHAVIOURS = {"malignant": ["3", "6", "9"], "not_malignant": ["0", "1", "2"]}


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
    parse = number_parser(column)

    def decode(text: str) -> tuple[int | None, bool]:
        code = parse(text)
        if code is None or code == 99:
            return None, True
        if not (0 <= code < 99 and code.is_integer()):
            raise UnusableError("not a sequence number from 0 to 99; correct it")
        return (max(int(code), 1), True) if code < 60 else (None, False)

    return decode


def behaviours(mapping: CodeMap) -> Decoder:
    return coded({"malignant": (True,), "not_malignant": (False,)}, mapping or _BEHAVIOURS)
