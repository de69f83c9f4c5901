"""The kinds of value that settings take, and how each is read and checked."""

import re
from datetime import date
from typing import Annotated, Any
from zoneinfo import available_timezones

from pydantic import AfterValidator, BeforeValidator, Field

OLDEST_AGE = 120


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list) else [value]


def _as_code(value: Any) -> Any:
    return str(value) if isinstance(value, int | float | date) else value


def _as_value(value: Any) -> Any:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _as_code(value)


def _by_name(value: Any) -> Any:
    if value == {}:
        raise ValueError('give a value, or one for each file or sheet: { "men.csv" = "male" }')
    return value if isinstance(value, dict) else {"*": value}


def _time_zone(name: str) -> str:
    if name not in available_timezones():
        raise ValueError('give the name of a time zone, such as "Europe/Amsterdam" or "UTC"')
    return name


def _as_date(value: Any) -> Any:
    return date.fromisoformat(value) if isinstance(value, str) else value


def _in_order(values: list[Any]) -> list[Any]:
    return sorted(set(values))


def _once_each(values: list[str]) -> list[str]:
    return list(dict.fromkeys(values))


def _age_cuts(ages: list[int]) -> list[int]:
    if ages[0] != 0 or ages != _in_order(ages):
        raise ValueError("list the first age of each group in rising order, starting at 0")
    return ages


def _resamples(count: int) -> int:
    if count != 0 and not 2 <= count <= 100_000:
        raise ValueError("give 0 for no bootstrap, or 2 to 100,000 resamples")
    return count


def _date_format(pattern: str) -> str:
    directives = re.findall("%(.?)", pattern)
    is_pattern = set(directives) <= set("YymdjbBHIMSfpz") and len(set(directives)) == len(
        directives
    )
    if pattern not in ("excel", "sas", "stata") and not (
        is_pattern and {"Y", "y"} & set(directives)
    ):
        raise ValueError('give a pattern with a year, such as "%d/%m/%Y", or excel, sas or stata')
    return pattern


def _spans(spans: list[list[int]]) -> list[list[int]]:
    if any(len(span) != 2 or span[0] > span[1] for span in spans):
        raise ValueError("give the first and last year of each, as in [[2011, 2015]]")
    return [list(span) for span in sorted(set(map(tuple, spans)))]


Year = Annotated[int, Field(ge=1850, le=2200)]
Day = Annotated[date, BeforeValidator(_as_date)]
Names = Annotated[list[str], AfterValidator(_once_each)]
Codes = Annotated[list[Annotated[str, BeforeValidator(_as_code)]], BeforeValidator(_as_list)]
Value = Annotated[str, BeforeValidator(_as_value)]
AgeCuts = Annotated[
    list[Annotated[int, Field(ge=0, le=OLDEST_AGE)]], Field(min_length=1), AfterValidator(_age_cuts)
]
Resamples = Annotated[int, AfterValidator(_resamples)]
Paths = Annotated[list[str], BeforeValidator(_as_list)]
ValueByName = Annotated[dict[str, Value], BeforeValidator(_by_name)]
DateFormat = Annotated[str, AfterValidator(_date_format)]
TimeZone = Annotated[str, AfterValidator(_time_zone)]
Spans = Annotated[list[list[Year]], AfterValidator(_spans)]

IN_ORDER = AfterValidator(_in_order)
ONE_OR_MORE = BeforeValidator(_as_list)
