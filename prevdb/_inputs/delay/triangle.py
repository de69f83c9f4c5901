"""Reads a reporting triangle: each year's count of cases as it stood at successive submissions."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.delay.files import DelayFile, described, read_delay_file, refuse_repeats
from prevdb._inputs.figures.figures import TOTAL
from prevdb._inputs.loading import Loading
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.staging import side_files as files
from prevdb._inputs.values.labels import ALL
from prevdb._inputs.values.numbers import year
from prevdb._messages import Count, Message

_YEARS = ("diagnosis_year", "report_year")
_MOST_CELLS_NAMED = 8
# A count of this size or more does not lose half of its cases in one submission.
_STEADY_COUNT = 20


def read_triangle(loading: Loading) -> DelayFile:
    """Each row also has `before`, its count at the previous submission; null at the first."""
    values = dict.fromkeys(_YEARS, year()) | {"cases": files.numbers(0, 2e9, is_required=False)}
    file = read_delay_file(loading, "triangle", values)
    refuse_repeats(file, _YEARS)
    excluded: Counter[str] = Counter()
    rows = _counts_only(loading, file, excluded)
    series = ["site", *file.keys, "diagnosis_year"]
    rows = rows.sort(*series, "report_year").with_columns(
        before=pl.col("cases").shift().over(series),
        previous=pl.col("report_year").shift().over(series),
    )
    file = replace(file, rows=rows)
    _refuse_overlapping_ages(file)
    _refuse_broken_series(file)
    _warn_of_late_starts(loading, file)
    files.account_for(file.staged, rows, excluded)
    return file


def cells_named(cells: Sequence[str]) -> str:
    more = len(cells) - _MOST_CELLS_NAMED
    lines = [*cells[:_MOST_CELLS_NAMED], *[f"and {more:,} more"] * (more > 0)]
    return "".join(f"\n  {line}" for line in lines) + "\n"


def _counts_only(reading: Reading, file: DelayFile, excluded: Counter[str]) -> pl.DataFrame:
    """Set aside the padding of a square table, other registries' sites, and totals beside parts."""
    is_early = pl.col("report_year") < pl.col("diagnosis_year")
    is_blank = pl.col("cases").is_null()
    if len(blanks := file.rows.filter(is_blank, ~is_early)):
        reading.warn(
            "delay_counts_blank",
            Message(
                Count(len(blanks)),
                f" cells have no count, as at {file.staged.place(blanks['row_id'][0])}, "
                "so their year is taken as not covered by that submission. Write 0 if it had no cases.",
            ),
        )
    rules = [
        ("a cell without a count", is_blank | (is_early & (pl.col("cases") == 0))),
        ("a site without cases", pl.col("site").is_in(file.other_sites)),
    ]
    for key in file.keys:
        is_total = pl.col(key) == ALL
        rules.append((TOTAL, is_total & ~is_total.all().over("site", "diagnosis_year")))
    rows = file.rows
    for reason, rule in rules:
        kept = rows.remove(rule)
        excluded[reason] += len(rows) - len(kept)
        rows = kept
    if rows.is_empty():
        raise InputError(
            f"{file.staged.input.file} has no count for any site of the cases. Name its sites as "
            "site_groups does, or leave the column out."
        )
    return rows


def _refuse_overlapping_ages(file: DelayFile) -> None:
    for younger, older in pairwise(sorted(file.ages.values())):
        if younger.end > older.start:
            raise InputError(
                f"{file.staged.input.file}, column {file.staged.input.header('age')!r}: the "
                f"classes {younger} and {older} overlap. Use the same classes throughout."
            )


def _refuse_broken_series(file: DelayFile) -> None:
    rows, name = file.rows.sort("row_id"), file.staged.input.file
    if len(early := rows.filter(pl.col("report_year") < pl.col("diagnosis_year"))):
        raise InputError(
            f"{name} has reports before their year of diagnosis:{_cells(file, early)}"
            "Correct the years. report_year is the calendar year of the submission, not the delay."
        )
    gaps = rows.filter(pl.col("report_year") > pl.col("previous") + 1)
    if len(gaps):
        missing = gaps.with_columns(
            report_year=pl.int_ranges(pl.col("previous") + 1, "report_year")
        ).explode("report_year")
        raise InputError(
            f"{name} lacks submissions between two others:{_cells(file, missing, 'before ')}"
            "Add them, each with the count as it stood then, even if it had not changed."
        )
    is_collapse = (pl.col("before") >= _STEADY_COUNT) & (pl.col("cases") < pl.col("before") / 2)
    if len(falls := rows.filter(is_collapse)):
        raise InputError(
            f"{name} has counts that fall by more than half:{_cells(file, falls)}"
            "Give the whole count as it stood at each submission, not the new reports, and leave "
            "out the submissions that did not cover a year."
        )


def _warn_of_late_starts(reading: Reading, file: DelayFile) -> None:
    """A table made by GROUP BY has no row where the count was still 0."""
    starts_late = pl.col("report_year") > pl.col("report_year").min().over("diagnosis_year")
    if len(late := file.rows.filter(pl.col("before").is_null(), starts_late)):
        reading.warn(
            "delay_series_start_late",
            Message(
                Count(len(late)),
                " series begin at a later submission than others of their year, as at "
                f"{file.staged.place(late['row_id'][0])}. If they stood at 0 until then, add those "
                "rows, or the factors will be too low.",
            ),
        )


def _cells(file: DelayFile, rows: pl.DataFrame, where: str = "") -> str:
    cells = []
    for i, row in enumerate(rows.iter_rows(named=True)):
        line = file.staged.locate([row["row_id"]])[0][1] if i < _MOST_CELLS_NAMED else None
        years = f"diagnosed {row['diagnosis_year']}, reported {row['report_year']}"
        cell = ", ".join(filter(None, [described(row, file.keys), years]))
        cells.append(f"{cell} ({where}line {line})")
    return cells_named(cells)
