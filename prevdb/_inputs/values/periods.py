"""Years as statistics offices label them: 2019, 31.12.2019, 1 January 2020, 2008K1, 2017-2019."""

import re
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from prevdb._inputs.values.text import fold
from prevdb._resources import built_in

YEAR = r"(?<!\d)(?:18|19|20|21)\d\d(?!\d)"
# As in 2020*, 2020 (p) and 85+ [note 2].
FOOTNOTE_MARK = re.compile(r"(?:\s*(?:[*†¹²³⁴]+|\([a-zA-Z]{1,12}\)|\(\d\)|\[[^\]]*\]| \d\)))+$")
_SPAN = re.compile(rf"({YEAR}) ?(?:[-/\u2013]|to) ?({YEAR}|\d\d)")
_LONGEST_SPAN = 10
_DAYS_TO_MONTH_END = 28


class Period(NamedTuple):
    """`time` is the part of the year gone by on the label's date. A span gives its middle year."""

    year: int
    time: float | None = None
    is_span: bool = False


@lru_cache(maxsize=4096)
def period(label: str) -> Period | None:
    """Read a label, all of which must be understood."""
    text = FOOTNOTE_MARK.sub("", label.strip()).removesuffix(".0") if len(label) < 60 else ""
    if span := _SPAN.fullmatch(text):
        first, last = int(span[1]), int(span[1][: 4 - len(span[2])] + span[2])
        if 0 < last - first < _LONGEST_SPAN:
            return Period((first + last) // 2, is_span=True)
    years = re.findall(YEAR, text)
    if len(years) != 1 or "%" in text or text.endswith(("+", "-")):
        return None
    words = _words(text.replace(years[0], " "))
    if not words:
        return Period(int(years[0]))
    time = _time(words, is_year_first=text.startswith(years[0]))
    return None if time is None else Period(int(years[0]), time)


def turn_of_year_in(text: str) -> str | None:
    """Find 1 January or 31 December in a sentence, and return it as ISO writes month and day."""
    words, months = _words(text), built_in("data/words")["periods"]["months"]
    for pair in map(set, pairwise(words)):
        if "1" in pair and pair & set(months[0]):
            return "01-01"
        if "31" in pair and pair & set(months[-1]):
            return "12-31"
    return None


def _words(text: str) -> list[str]:
    fillers = built_in("data/words")["periods"]["fillers"]
    words = re.findall(r"\d+|[^\W\d]+", fold(re.sub("JJ00| 00:00:00", "", text)))
    return [word for word in words if word not in fillers]


def _time(words: list[str], *, is_year_first: bool) -> float | None:
    known = built_in("data/words")["periods"]
    numbers = [int(word) for word in words if word.isdecimal()]
    names = [word for word in words if not word.isdecimal()]
    if not names and len(numbers) == 2:
        month, day = numbers if is_year_first else numbers[::-1]
        if month > 12:
            month, day = day, month
        elif not is_year_first and month != day <= 12 and (day, month) != (1, 7):
            # 7/1/2020 is the American mid-year. Any other could be either way round.
            return 0.5 if (day, month) == (7, 1) else None
        return _on(month, day)
    if len(names) != 1 or len(numbers) > 1:
        return None
    if names[0] in known["middle"] and not numbers:
        return 0.5
    if names[0] in known["quarter"] and numbers and 1 <= numbers[0] <= 4:
        return (numbers[0] - 1) / 4
    for month, spellings in enumerate(known["months"], 1):
        if names[0] in spellings:
            # Without a day, a quarter's last month stands for its end.
            return _on(month, numbers[0] if numbers else 1 if month % 3 else _DAYS_TO_MONTH_END)
    return None


def _on(month: int, day: int) -> float | None:
    """To the nearest month, so that 30 June is 1 July."""
    return (month - 1 + (day > 15)) / 12 if 1 <= month <= 12 and 1 <= day <= 31 else None
