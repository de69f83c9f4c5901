"""Reads years, sexes and ages out of the headers, headings and titles of a table."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, lru_cache

from prevdb._inputs.values.ages import age_class
from prevdb._inputs.values.codes import meaning_of_word
from prevdb._inputs.values.periods import YEAR, period, turn_of_year_in
from prevdb._inputs.values.text import fold, header_key
from prevdb._resources import built_in

KEYS = ("year", "sex", "age")
PLURALS = {"year": "years", "sex": "sexes", "age": "ages"}
_MOST_SHOWN = 12
ALL_OF_THEM = "Total"
_GAP = re.compile(r"[ _.,:;/]+|(?<=[A-Za-z])(?=\d)")
_LONGEST_HEADER = 100
# Shorter words for a sex, such as "man", mean other things in a sentence.
_SHORTEST_SEX_IN_TITLE = 4


@cache
def _phrases(name: str) -> str:
    return "|".join(sorted(built_in("data/words")["headings"][name], key=len, reverse=True))


def mentions(text: str, phrases: str) -> bool:
    """Say whether the text has one of a list under [headings] in words.toml."""
    return bool(re.search(rf"\b(?:{_phrases(phrases)})\b", fold(text)))


def is_usual_header(header: str, column: str) -> bool:
    return header_key(header) in _usual_headers(column)


@cache
def _usual_headers(column: str) -> set[str]:
    return set(map(header_key, [column, *built_in("data/words")["headers"].get(column, [])]))


@lru_cache(maxsize=4096)
def is_total(text: str) -> bool:
    """Offices add what it is a total of, as in 'Total - gender' and 'Sexe - Total'."""
    return any(meaning_of_word("label", part) for part in (text, *text.split(" - ")))


@lru_cache(maxsize=4096)
def is_definite(key: str, text: str) -> bool:
    """Tell a label that only this key could have. A total could be over anything."""
    if key == "year":
        return period(text) is not None
    if key == "sex":
        return meaning_of_word("sex", sex_after_code(text) or text) in ("male", "female")
    found = age_class(text)
    return found is not None and found.age is not None


def sex_after_code(text: str) -> str | None:
    """Return the word of a label such as '1 Menn'."""
    match = re.fullmatch(r"\d (\D{3,})", text)
    return match[1] if match and meaning_of_word("sex", match[1]) else None


def values_in(header: str, keys: Sequence[str]) -> dict[str, str] | None:
    """Read a header such as 2019, TOT_MALE or 'Males 0-4' as a value of each of the keys."""
    if len(header) >= _LONGEST_HEADER or "%" in header:
        return None
    if len(keys) == 1:
        values = (_value(keys[0], text) for text in _without_fillers(header.strip(" ;")))
        return next(({keys[0]: value} for value in values if value), None)
    for gap in _GAP.finditer(header):
        for key in keys:
            first = values_in(header[: gap.start()], [key])
            rest = first and values_in(header[gap.end() :], [k for k in keys if k != key])
            if first and rest:
                return first | rest
    return None


def values_across(header: str, keys: Sequence[str]) -> dict[str, str] | None:
    """An age that is not understood is kept to be refused, or the one before would pass for last."""
    # The day may follow the rest, as in "2020 Males Population 31 Dec".
    rest, *last = header.rsplit(" ", 2)
    day = turn_of_year_in(" ".join(last))
    if day and (values := values_in(rest, keys)):
        if "year" not in keys:
            return values
        if values["year"].isdecimal():
            return values | {"year": f"{values['year']}-{day}"}
    is_odd_age = list(keys) == ["age"] and re.match(r"\W*\d", header) and "%" not in header
    return values_in(header, keys) or ({"age": header} if is_odd_age else None)


def describe(sources: Mapping[str, str], unread: Iterable[str] = ()) -> str:
    found = ", ".join(f"{PLURALS[key]} from {sources[key]}" for key in KEYS if key in sources)
    left = [repr(header[:40]) for header in dict.fromkeys(unread)]
    more = " …" * (len(left) > _MOST_SHOWN)
    return found + (f"; not read: {', '.join(left[:_MOST_SHOWN])}{more}" if left else "")


def _without_fillers(text: str) -> Iterator[str]:
    fillers = _phrases("fillers")
    while text:
        yield text
        shorter = re.sub(rf"[ _.,(]+(?:{fillers})\)?$", "", text, flags=re.I)
        if shorter == text:
            # The word may run into the next, as in PopMale.
            shorter = re.sub(rf"^(?i:{fillers})(?![a-z])[ _.,:'\u2019]*", "", text)
        text = "" if shorter == text else shorter


@lru_cache(maxsize=4096)
def _value(key: str, text: str) -> str | None:
    if key == "year":
        return text if period(text) else None
    if key == "sex":
        text = sex_after_code(text) or text
        return text if meaning_of_word("sex", text) else ALL_OF_THEM if is_total(text) else None
    return next((each for each in (text, text.lstrip("X")) if age_class(each)), None)


def in_titles(key: str, titles: Sequence[str]) -> str | None:
    """Return the year or sex that the titles speak of, if they speak of only one."""
    text = " ; ".join(titles)
    if key == "year":
        found = set(re.findall(rf"{YEAR}(?: ?[-/\u2013] ?{YEAR})?", text))
        return found.pop() if len(found) == 1 and period(min(found)) else None
    meanings = {word: meaning_of_word("sex", word) for word in fold(text).split() if word[2:]}
    sexes = {own: word for word, own in meanings.items() if own in ("male", "female")}
    if len(sexes) == 1 and len(min(sexes.values())) >= _SHORTEST_SEX_IN_TITLE:
        return min(sexes.values())
    return ALL_OF_THEM if not sexes and mentions(text, "both_sexes") else None
