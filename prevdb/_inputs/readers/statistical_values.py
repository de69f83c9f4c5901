"""What a stored value means in Stata, SAS or SPSS: a date, a label, or missing."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Any

from prevdb._inputs.values.codes import CodeMap, meaning_of_word
from prevdb._inputs.values.text import code_key, whole_number

_DAY_SECONDS = 86_400
_FIRST_MORPHOLOGY = 8000
# The first pattern that fits a variable's display format gives the unit of its numbers.
_DATE_FORMATS = {
    "Stata": {"%-?t[cC]": "millisecond", "%-?t?d": "day", "%-?tm": "month", "%-?t[wqh]": "other"},
    "SPSS": {"[AEJS]?DATE|YMDHMS|MOYR|QYR|WKYR": "spss_second"},
    "SAS": {
        "DATETIME|DATEAMPM|DT|MDYAMPM|NLDATM|EURDFDT|([BE]|IS)8601D[TNXZ]": "second",
        "DATE|DDMMYY|MMDDYY|YYMM|MMYY|YYMON|YYQ|MONYY|WEEKDAT|WORDDAT|JULIAN|NLDATE|EURDF|"
        "YEAR|([BE]|IS)8601DA": "day",
    },
}
_EPOCHS = {
    "day": (date(1960, 1, 1), 1),
    "second": (date(1960, 1, 1), _DAY_SECONDS),
    "millisecond": (date(1960, 1, 1), 1000 * _DAY_SECONDS),
    "spss_second": (date(1582, 10, 14), _DAY_SECONDS),
}


def date_unit(program: str, display_format: str) -> str | None:
    units = _DATE_FORMATS[program].items()
    shown = display_format if program == "Stata" else display_format.upper()
    return next((unit for pattern, unit in units if re.match(pattern, shown)), None)


@dataclass(frozen=True)
class Variable:
    name: str
    is_text: bool
    unit: str | None
    needs_format: bool
    labels: Mapping[Any, str]
    missing: Sequence[Mapping[str, Any]]
    codes: CodeMap

    def meaning(self, value: Any) -> object:
        if value is None or value != value:
            return None
        label = self.labels.get(value)
        if label and self._labels_are_numbers:
            return label
        if self._is_mapped(value):
            return value
        if self._is_missing(value):
            is_known = label and (self._is_mapped(label) or meaning_of_word(self.name, label))
            return label if is_known else None
        if self.unit and not self.is_text:
            return _date(value, self.unit)
        return label if label and not self._is_own_code(value) else value

    def is_bare_day_count(self, value: Any) -> bool:
        """Say whether a number would be mistaken for an Excel date."""
        if not self.needs_format or self.unit or not isinstance(value, int | float):
            return False
        return 10_000 <= value < 99_999 and not self._is_missing(value) and value not in self.labels

    @cached_property
    def _labels_are_numbers(self) -> bool:
        """Stata's `encode` stores the texts 0 and 1 as 1 and 2. People see, and map, the texts."""
        return all(whole_number(label) for label in self.labels.values())

    @cached_property
    def _mapped(self) -> set[str]:
        return {code_key(code) for codes in self.codes.values() for code in codes}

    def _is_mapped(self, value: object) -> bool:
        return bool(self._mapped) and code_key(str(value)) in self._mapped

    def _is_missing(self, value: Any) -> bool:
        if isinstance(value, str) and not self.is_text:
            return True  # .a to .z
        return any(span["lo"] <= value <= span["hi"] for span in self.missing)

    def _is_own_code(self, value: Any) -> bool:
        """Say whether the value tells more than its label, as C50 and 8140 do."""
        if self.is_text and self.name in ("site", "topography", "morphology"):
            return True
        return self.name == "morphology" and bool(value >= _FIRST_MORPHOLOGY)


def _date(number: float, unit: str) -> str:
    try:
        if unit == "month":
            years, month = divmod(math.floor(number), 12)
            return f"{1960 + years}-{month + 1:02}"
        epoch, per_day = _EPOCHS[unit]
        return (epoch + timedelta(number // per_day)).isoformat()
    except (KeyError, OverflowError, ValueError):
        return "not a day or month"
