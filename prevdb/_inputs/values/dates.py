"""Dates in text, as the earliest and latest day that each may mean.

The whole column decides between day first and month first, and between years and Excel's serial
numbers. Where nothing in the file decides, the run stops and asks for date_format.
"""

import calendar
import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cached_property

from prevdb._errors import InputError
from prevdb._inputs.values.codes import CodeMap, mapped_codes
from prevdb._inputs.values.date_forms import Written, month_number, take_apart, without_time
from prevdb._inputs.values.field import PART_SEPARATOR, Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.numbers import is_missing
from prevdb._inputs.values.text import code_key, fold, whole_number
from prevdb._messages import Count, Message

DayRange = tuple[date, date] | tuple[None, None]
_UNKNOWN = (None, None)
_YEARS = range(1800, 2201)
_DAY_ZERO = {"excel": date(1899, 12, 30), "sas": date(1960, 1, 1), "stata": date(1960, 1, 1)}
_SERIAL = re.compile(r"-?\d{1,5}(?:[.,]\d+)?", re.ASCII)
_PLACEHOLDER = re.compile(r"[9\W]{4,}|[0\W]{4,}|9999\W?12\W?31|(?:31\W12|12\W31)\W9999")
_GROUPED_YEAR = re.compile(r"([12])[,.\s'’](\d{3})(?:[.,]0)?")
# By chance, this many dates would all be after the 12th less than once in ten million times.
_FEWEST_AS_PROOF = 30


class DateFormError(InputError):
    """The dates are ambiguous, and date_format would settle them."""


class ShortYearsError(DateFormError):
    """Their years have two digits."""


class DateFormGuess(Message):
    """A warning that date_format would settle."""


def dates(
    date_format: str | None,
    precisions: CodeMap | None = None,
    latest_year: int = 2040,
    unknown: Sequence[str] = (),
) -> Decoder:
    """Decode a date, followed by any of its year, month, day and precision.

    `precisions` maps day, month and year to the codes that say a date is known only so far. A
    two-digit year is the last that is not after `latest_year`. `unknown` lists placeholders, as the
    file writes them or as ISO dates.
    """
    unknown_days = {(day, day) for day in iso_days(unknown)}

    def decoder(column: Column) -> Decode:
        reader = _Reader(column, date_format, latest_year)
        reader.refuse_half_converted()
        known_to = mapped_codes(column, ["day", "month", "year"], precisions or {})
        n_unknown = sum(n for value, n in reader.counts.items() if reader.is_placeholder(value))
        if n_unknown:
            column.warn(
                Message(
                    f"{column.file}, column {column.header!r}: ",
                    Count(n_unknown),
                    " dates are placeholders such as 99999999, and are read as blank.",
                )
            )

        def decode(value: str) -> DayRange:
            whole, year, month, day, precision = [*value.split(PART_SEPARATOR), *[""] * 4][:5]
            if (whole or year) in unknown or without_time(whole or year) in unknown:
                return _UNKNOWN
            days = _from_parts(year, month, day) if is_missing(whole) else reader.read(whole)
            if days in unknown_days:
                return _UNKNOWN
            word = code_key(precision)
            match days[0], known_to.get(word, word):
                case date() as first, "year":
                    return day_range(first.year)
                case date() as first, "month" if days[1] and days[1].month == first.month:
                    return day_range(first.year, first.month)
            return days

        return decode

    return decoder


def iso_days(texts: Iterable[str]) -> tuple[date, ...]:
    days = []
    for text in texts:
        with suppress(ValueError):
            days.append(datetime.fromisoformat(text).date())
    return tuple(days)


def day_range(year: int, month: int = 0, day: int = 0) -> DayRange:
    """A month or day of 0 or 99 is unknown, and so is the year 9999."""
    if year == 9999:
        return _UNKNOWN
    if year not in _YEARS:
        raise UnusableError("not in a year from 1800 to 2200; correct it")
    try:
        if month in (0, 99):
            return date(year, 1, 1), date(year, 12, 31)
        if day in (0, 99):
            return date(year, month, 1), date(year, month, calendar.monthrange(year, month)[1])
        return date(year, month, day), date(year, month, day)
    except (ValueError, OverflowError):
        raise UnusableError("no such day in the calendar; correct it") from None


def _from_parts(year: str, month: str, day: str) -> DayRange:
    if is_missing(year) or fold(year).startswith("alive"):
        return _UNKNOWN
    if grouped := _GROUPED_YEAR.fullmatch(year):
        year = grouped[1] + grouped[2]
    month = str(month_number(month) or month)
    digits = ["0" if is_missing(part) else whole_number(part) for part in (year, month, day)]
    if not all(part and len(part) <= 4 for part in digits):
        raise UnusableError("not a year, month and day; correct it")
    return day_range(*(int(part) for part in digits if part))


class _Reader:
    """Reads the whole dates of one column."""

    def __init__(self, column: Column, date_format: str | None, latest_year: int) -> None:
        self._column, self._format, self._latest_year = column, date_format or "", latest_year
        self.counts: dict[str, int] = {}
        for value, n in column.counts.items():
            text = without_time(value.split(PART_SEPARATOR)[0])
            if not is_missing(text):
                self.counts[text] = self.counts.get(text, 0) + n
        self._day_zero = _DAY_ZERO.get(self._format or ("excel" if self._has_serials() else ""))

    def is_placeholder(self, text: str) -> bool:
        return bool(_PLACEHOLDER.fullmatch(text)) and not (self._day_zero and text == "9999")

    def read(self, value: str) -> DayRange:
        text = without_time(value)
        if self.is_placeholder(text):
            return _UNKNOWN
        if self._day_zero and _SERIAL.fullmatch(text):
            return self._from_serial(float(text.replace(",", ".")), self._day_zero)
        if "%" in self._format and (days := self._by_format(value) or self._by_format(text)):
            return days
        written = take_apart(text) or self._split_digits(text)
        if written is None:
            raise UnusableError(
                f"not a date; correct it, or set [{self._column.input}] date_format"
            )
        first, second, third, order = written
        if len(first if order else third) != 4:
            if self._format or not self._has_short_years:
                raise UnusableError("the year does not have four digits; correct it")
            raise self._column.error(
                "the years have two digits, so their century and the order of the parts are "
                "ambiguous. Export four digits, or set the form, such as date_format = "
                f'"%d/%m/%y", under [{self._column.input}].',
                value,
                ShortYearsError,
            )
        if order:
            return day_range(int(first), int(second), int(third))
        if int(first) != int(second) and self._is_month_first:
            first, second = second, first
        return day_range(int(third), int(second), int(first))

    def refuse_half_converted(self) -> None:
        """A spreadsheet that expects the other order converts 03/04/2015 wrongly, and not 25/04/2015."""
        if not self._column.n_read:
            return
        unordered = [own for own in map(take_apart, self.counts) if own and not own.order]
        days = [max(int(own.first), int(own.second)) for own in unordered]
        # Registries put unknown days mid-month, and closing dates at a month's end.
        days = [day for day in days if day != 15 and day < 28]
        if len(days) >= _FEWEST_AS_PROOF and min(days) > 12 and len(set(days)) > 2:
            raise self._column.error(
                "the days after the 12th are text and the others are dates, so a spreadsheet has "
                "probably swapped day and month in the others. Use the file as it was exported."
            )

    def _is_most(self, texts: Iterable[str]) -> bool:
        n_dates = sum(n for text, n in self.counts.items() if not _PLACEHOLDER.fullmatch(text))
        return 2 * sum(self.counts[text] for text in texts) > n_dates + self._column.n_read

    def _has_serials(self) -> bool:
        numbers = {
            text: float(text.replace(",", "."))
            for text in self.counts
            if _SERIAL.fullmatch(text) and not _PLACEHOLDER.fullmatch(text)
        }
        # Small numbers alone would be ages or codes in the wrong column.
        if max(numbers.values(), default=0) < 3000:
            return False
        if not self._is_most(text for text, n in numbers.items() if int(n) not in _YEARS):
            return False
        self._column.warn(
            DateFormGuess(
                f"{self._column.file}, column {self._column.header!r}: the numbers are read as Excel's "
                f'days since 1900. To confirm it, set date_format = "excel" under [{self._column.input}].'
            )
        )
        return True

    def _from_serial(self, serial: float, day_zero: date) -> DayRange:
        # Excel counts a 29 February 1900 that never was.
        is_before_leap = day_zero == _DAY_ZERO["excel"] and 1 <= serial < 60
        day = day_zero + timedelta(math.floor(serial) + is_before_leap)
        return day_range(day.year, day.month, day.day)

    def _by_format(self, text: str) -> DayRange | None:
        # strptime would read 201512 as 2 January under %Y%m%d.
        if text.isdigit() and len(text) != len(date(2000, 10, 10).strftime(self._format)):
            return None
        try:
            day = datetime.strptime(text, self._format)
        except ValueError:
            return None
        year = day.year
        if "%y" in self._format:
            year = self._latest_year - (self._latest_year - year) % 100
        has_day = bool(re.search("%[dj]", self._format))
        has_month = has_day or bool(re.search("%[mbB]", self._format))
        return day_range(year, day.month * has_month, day.day * has_day)

    def _split_digits(self, text: str) -> Written | None:
        digits = re.sub(r"[.,]0+$", "", text)
        if not (digits.isascii() and digits.isdigit()):
            return None
        if len(digits) in (7, 8) and self._has_year_last:
            digits = digits.zfill(8)
            return Written(digits[:2], digits[2:4], digits[4:], "")
        if len(digits) == 6 and self._has_short_years:
            return Written(digits[:2], digits[2:4], digits[4:], "")
        if len(digits) in (4, 6, 8):
            return Written(digits[:4], digits[4:6] or "0", digits[6:] or "0", "ymd")
        return None

    @cached_property
    def _has_year_last(self) -> bool:
        if "%" in self._format:
            return not self._format.startswith("%Y")
        return self._is_most(
            text
            for text in self.counts
            if re.fullmatch(r"\d{3,4}(?:19|20)\d\d", text)
            and not re.fullmatch(r"(?:18|19|20)\d\d(?:0\d|1[0-2]|99)\d\d", text)
        )

    @cached_property
    def _has_short_years(self) -> bool:
        return self._is_most(
            text
            for text in self.counts
            if not re.search(r"(?<!\d)\d{4}(?!\d)|\d{7}|^(?:18|19|20)\d\d(?:0\d|1[0-2]|99)$", text)
        )

    @cached_property
    def _is_month_first(self) -> bool:
        if "%d" in self._format and "%m" in self._format:
            return self._format.index("%m") < self._format.index("%d")
        remedy = f'Set date_format = "%d/%m/%Y" or "%m/%d/%Y" under [{self._column.input}].'
        shown = self._orders_shown(self.counts) or self._orders_shown(self._column.other_dates)
        if len(shown) > 1:
            raise self._column.error(
                f"some dates have the day first and some the month, so the rest are ambiguous. {remedy}",
                shown[True],
                DateFormError,
            )
        if not shown:
            raise self._column.error(
                f"no day is over 12, so it is ambiguous whether the day or the month is first. {remedy}",
                min(self.counts),
                DateFormError,
            )
        return True in shown

    def _orders_shown(self, texts: Iterable[str]) -> dict[bool, str]:
        """Return a date that must be month first, under True, and one that must be day first."""
        shown: dict[bool, str] = {}
        for text in texts:
            bare = without_time(text.split(PART_SEPARATOR)[0].strip())
            written = take_apart(bare) or self._split_digits(bare)
            if written and not written.order and len(written.third) == 4:
                first, second = int(written.first), int(written.second)
                if min(first, second) <= 12 < max(first, second) <= 31:
                    shown.setdefault(second > first, text)
        return shown
