"""Takes one written date apart, as far as that is possible without seeing the others."""

import re
from typing import NamedTuple

from prevdb._inputs.values.text import fold
from prevdb._resources import built_in

_TIME = re.compile(
    r"(?:T|[\s,:]+)\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?\s*(?:[ap]\.?m\.?)?\s*(?:z|utc|[-+]\d\d:?(?:\d\d)?)?$",
    re.I,
)
_NUMBERS = re.compile(r"(\d{1,4})\s*([-/. ])\s*(\d{1,2})\s*\2\s*(\d{1,4})\.?", re.ASCII)
_YEAR_MONTH = re.compile(r"(\d{4})[-/](\d\d?)", re.ASCII)
_MONTH_YEAR = re.compile(r"(\d\d?)[-/.](\d{4})", re.ASCII)


class Written(NamedTuple):
    """A date's three numbers as digits. `order` is 'ymd', or '' where the file must show it."""

    first: str
    second: str
    third: str
    order: str


def without_time(text: str) -> str:
    return _TIME.sub("", text) if ":" in text else text


def month_number(name: str) -> int | None:
    """Return the month that a name or its first three or more letters stand for."""
    word = fold(name)
    months: list[list[str]] = built_in("data/months")["names"]
    found = [n for n, names in enumerate(months, 1) if any(own.startswith(word) for own in names)]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


def take_apart(text: str) -> Written | None:
    """Split a date that has separators or a month's name. Missing parts are '0'."""
    if match := _NUMBERS.fullmatch(text):
        return Written(match[1], match[3], match[4], "ymd" if len(match[1]) == 4 else "")
    if match := _YEAR_MONTH.fullmatch(text):
        return Written(match[1], match[2], "0", "ymd")
    if match := _MONTH_YEAR.fullmatch(text):
        return Written(match[2], match[1], "0", "ymd")
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b", "", text))
    numbers = re.findall(r"[0-9]+", text)
    months = [month for word in words if (month := month_number(word))]
    if len(months) != 1 or len(words) > 2 or not 1 <= len(numbers) <= 2:
        return None
    year, *day = numbers if len(numbers[0]) == 4 else reversed(numbers)
    return Written(year, str(months[0]), day[0] if day else "0", "ymd")
