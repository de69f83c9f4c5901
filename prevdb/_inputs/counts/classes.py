"""Leaves given counts with each sex and age once: totals are checked and set aside, never summed."""

from collections import Counter
from typing import Any

import polars as pl

from prevdb._age_range import NO_END, AgeRange
from prevdb._inputs.figures.classes import Given, settle
from prevdb._inputs.figures.figures import AGE_KEYS, TOTAL
from prevdb._inputs.figures.totals import adds_up
from prevdb._inputs.staging.side_files import error_at
from prevdb._inputs.staging.stage import Staged
from prevdb._inputs.values.labels import ALL
from prevdb._messages import Count, Message

_IS_SEX_TOTAL = pl.col("sex") == ALL
_IS_AGE_TOTAL = pl.col("age_kind") == "total"
# An open class takes the index of its first five years, which only holds for the oldest.
_YOUNGEST_OPEN_CLASS = 75


def drop_totals(staged: Staged, rows: pl.DataFrame, excluded: Counter[str]) -> pl.DataFrame:
    """Drop the totals over sex. Those over age wait until the classes are settled."""
    has_persons = pl.col("persons") > 0
    for column, is_total, keys in (
        ("sex", _IS_SEX_TOTAL, ["site"]),
        ("age", _IS_AGE_TOTAL, ["site", "sex"]),
    ):
        is_bare = is_total.all().over(keys) & (has_persons | is_total.all())
        for row in rows.filter(is_bare).head(1).rows(named=True):
            if column == "sex" or row["sex"] != ALL:
                raise error_at(
                    staged,
                    row["row_id"],
                    column,
                    f"{row['site']} has only a total over {column}, and the index differs by "
                    f"{column}. Give the counts by sex and age.",
                )
    _compare(staged, rows, _IS_SEX_TOTAL, ["site", *AGE_KEYS], "sex")
    excluded[TOTAL] += len(rows.filter(_IS_SEX_TOTAL))
    return rows.remove(_IS_SEX_TOTAL)


def settle_classes(staged: Staged, rows: pl.DataFrame, excluded: Counter[str]) -> pl.DataFrame:
    """End each class, and drop those that hold others. All sites and sexes share the classes."""
    has_age = ~pl.col("age_kind").is_in(["total", "unknown"])
    labels = rows.filter(has_age).unique(AGE_KEYS, keep="first", maintain_order=True)
    labels = labels.sort("age", "age_to", nulls_last=True)
    given = labels.select(AGE_KEYS).rows()
    settled = settle(tuple(Given(age, age_to, kind, True) for age, age_to, kind in given))
    ranges = settled.ranges
    if settled.overlap:
        i, j = settled.overlap
        raise error_at(
            staged,
            labels["row_id"][j],
            "age",
            f"the age classes {ranges[i]} and {ranges[j]} overlap. Give each age once, with the same "
            "classes for every site and sex.",
        )
    classes = labels.select(
        *AGE_KEYS,
        start=pl.Series([span.start for span in ranges], dtype=pl.Int32),
        end=pl.Series([span.end for span in ranges], dtype=pl.Int32),
        holds_others=pl.Series([i in settled.subtotals for i in range(len(ranges))]),
    )
    rows = rows.join(classes, AGE_KEYS, "left", nulls_equal=True, maintain_order="left")
    for _, series in rows.filter(has_age).group_by("site", "sex", maintain_order=True):
        _check_series(staged, series.sort("start").rows(named=True))
    n_rows = len(rows)
    rows = rows.remove(pl.col("holds_others").fill_null(False))
    _compare(staged, rows, _IS_AGE_TOTAL, ["site", "sex"], "age")
    rows = rows.remove(_IS_AGE_TOTAL)
    excluded[TOTAL] += n_rows - len(rows)
    return rows.with_columns(age="start", age_to=pl.col("end").replace(NO_END, None))


def _check_series(staged: Staged, series: list[dict[str, Any]]) -> None:
    parts = [row for row in series if not row["holds_others"]]
    for whole in (row for row in series if row["holds_others"]):
        inside = [row["persons"] for row in parts if whole["start"] <= row["start"] < whole["end"]]
        if not adds_up(whole["persons"], sum(inside), len(inside)):
            raise error_at(
                staged,
                whole["row_id"],
                "age",
                f"the age class {AgeRange(whole['start'], whole['end'])} has {whole['persons']:,.1f} "
                f"persons, but the narrower ones within it have {sum(inside):,.1f}. Correct them, "
                "and use the same classes for every site and sex.",
            )
    for row in parts:
        if row["end"] == NO_END and row["start"] < _YOUNGEST_OPEN_CLASS and row["persons"]:
            raise error_at(
                staged,
                row["row_id"],
                "age",
                f"the class {row['start']}+ is too wide for one index. Give five-year classes up "
                f"to 85+, or at least {_YOUNGEST_OPEN_CLASS}+.",
            )
    ends, starts = [0, *(row["end"] for row in parts)], [*(row["start"] for row in parts), NO_END]
    gaps = [str(AgeRange(a, b)) for a, b in zip(ends, starts, strict=True) if a < b]
    site, sex = series[0]["site"], series[0]["sex"]
    if gaps and sex != "unknown":
        staged.loading.warn(
            "counts_lack_ages",
            f"{staged.input.file} has no count of {site}, {sex} at age {', '.join(gaps)}, so the "
            "totals leave those ages out. Add rows with 0 if nobody is of them.",
            site,
            sex,
        )


def _compare(
    staged: Staged, rows: pl.DataFrame, is_total: pl.Expr, keys: list[str], over: str
) -> None:
    persons = pl.col("persons")
    sums = rows.with_columns(
        parts=persons.filter(~is_total).sum().over(keys), n_parts=(~is_total).sum().over(keys)
    )
    # A total over both sexes and all ages may be the only one over all ages.
    totals = sums.filter(is_total & ((pl.col("n_parts") > 0) | ~_IS_AGE_TOTAL))
    wrong = [
        row
        for row in totals.rows(named=True)
        if not adds_up(row["persons"], row["parts"], row["n_parts"])
    ]
    for row in wrong[:1]:
        staged.loading.warn(
            "counts_totals_differ",
            Message(
                f"{staged.place(row['row_id'])}: the total over {over} is ",
                Count(row["persons"], ",.1f"),
                ", but its parts add up to ",
                Count(row["parts"], ",.1f"),
                " (",
                Count(len(wrong)),
                " such totals). The parts are used: check that none is missing.",
            ),
        )
