"""Decodes the years of a table of figures, and settles the date in the year that they apply to."""

import calendar
import re
from dataclasses import replace

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.values.codes import meaning_of_word
from prevdb._inputs.values.field import Column, Decode, Decoder, UnusableError
from prevdb._inputs.values.numbers import year
from prevdb._inputs.values.periods import period

TIME_IN_YEAR = {"january-1": 0.0, "mid-year": 0.5, "december-31": 1.0}
_FORMER_TERRITORY = re.compile(r"(\d{4})([-+])")


def years() -> Decoder:
    """Decode to the year, its kind and the time in it. HMD's 2011- is of the 'former' territory."""

    def decoder(column: Column) -> Decode:
        special: dict[str, tuple[int | None, str, float | None]] = {}
        for text in column.counts:
            if mark := _FORMER_TERRITORY.fullmatch(text):
                special[text] = int(mark[1]), "former" if mark[2] == "-" else "plain", None
            elif found := period(text):
                special[text] = found.year, "span" if found.is_span else "plain", found.time
            elif meaning_of_word("label", text):
                special[text] = None, "total", None
        plain = {text: n for text, n in column.counts.items() if text not in special}
        as_number = year()(replace(column, counts=plain))

        def decode(text: str) -> tuple[int | None, str, float | None]:
            if text not in special:
                return as_number(text)[0], "plain", None
            if special[text][1] == "span" and column.input == "population":
                raise UnusableError("several years; give the population of each")
            return special[text]

        return decode

    return decoder


def day_of(time: float) -> str:
    return "31 December" if time == 1 else f"1 {calendar.month_name[round(12 * time) + 1]}"


def one_time(rows: pl.DataFrame, file: str, stated: float | None) -> float | None:
    """Of several dates a year, choose the stated one, or else the commonest, nearest mid-year."""
    dated = rows.select("year", "time").drop_nulls().unique()
    n_years = dict(dated.group_by("time").len().rows())
    if len(n_years) > 1 and dated["year"].is_unique().all():
        first, other = dated.sort("year").unique("time", maintain_order=True, keep="first")["year"][
            :2
        ]
        raise InputError(
            f"{file}: the figures of {first} and {other} are for different days of the year. "
            "Export one day for all years, or choose the years in keep."
        )
    if stated in n_years:
        return stated
    return max(n_years, key=lambda time: (n_years[time], -abs(time - 0.5), -time), default=None)
