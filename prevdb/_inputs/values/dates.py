"""Dates in text, as the earliest and latest day that each may mean."""

import calendar
import re
from datetime import date, datetime

from prevdb._inputs.values.field import PART_SEPARATOR, Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.numbers import is_missing
from prevdb._inputs.values.text import whole_number

DayRange = tuple[date, date] | tuple[None, None]
_YEARS = range(1800, 2201)
_ISO = re.compile(r"(\d{4})(?:-(\d\d)(?:-(\d\d)(?:[T ].*)?)?)?")


def dates(date_format: str | None) -> Decoder:
    """Decode a date column, followed by any of its year, month and day columns."""

    def decoder(column: Column) -> Decode:
        def decode(value: str) -> DayRange:
            whole, *parts = value.split(PART_SEPARATOR)
            if not is_missing(whole):
                return _parse(whole, date_format, column.input)
            if not parts or is_missing(parts[0]):
                return (None, None)
            return day_range(*(None if is_missing(part) else _part(part) for part in parts))

        return decode

    return decoder


def day_range(year: int | None, month: int | None = None, day: int | None = None) -> DayRange:
    if year is None or year not in _YEARS:
        raise UnusableError("not a year from 1800 to 2200; correct it")
    try:
        if month is None:
            return date(year, 1, 1), date(year, 12, 31)
        first = date(year, month, 1 if day is None else day)
        return first, first.replace(day=day or calendar.monthrange(year, month)[1])
    except (ValueError, OverflowError):
        raise UnusableError("no such day in the calendar; correct it") from None


def _parse(text: str, date_format: str | None, input_name: str) -> DayRange:
    if date_format:
        try:
            day = datetime.strptime(text, date_format)
        except ValueError:
            pass
        else:
            return day_range(day.year, day.month, day.day)
    if match := _ISO.fullmatch(text):
        return day_range(*(int(part) for part in match.groups() if part))
    raise UnusableError(f"not a date; correct it, or set [{input_name}] date_format")


def _part(text: str) -> int:
    if (digits := whole_number(text)) is None:
        raise UnusableError("not a year, month or day; correct it")
    return int(digits)
