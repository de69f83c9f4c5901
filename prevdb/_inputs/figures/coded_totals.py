"""Finds totals that hide under a number, such as age 999 and sex 0, by their being sums."""

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.figures.decoders import CODE
from prevdb._inputs.figures.figures import AGE_KEYS, Figures
from prevdb._inputs.figures.totals import adds_up
from prevdb._inputs.values.labels import ALL, UNKNOWN

# Among fewer classes than this, a real age may equal the sum of the others.
_FEWEST_AGES = 8
_FEWEST_CELLS = 4


def mark_coded_totals(figures: Figures) -> None:
    """Such rows become totals like any other. An unmapped code that is no sum is rejected."""
    _mark_ages(figures)
    sex = pl.col("sex")
    cell = [key for key in (*figures.series, *AGE_KEYS) if key != "sex"]
    for label in sorted(set(figures.rows["sex"].drop_nulls()) - {"male", "female", ALL}):
        sums = _sums(figures, sex == label, sex.is_in(["male", "female"]), cell, 2)
        if _are_equal(sums) and (label != UNKNOWN or len(sums) >= _FEWEST_CELLS):
            figures.rows = figures.rows.with_columns(sex.replace(label, ALL))
        elif label != UNKNOWN:
            _reject(
                figures,
                sex == label,
                "sex",
                "sex",
                f"unknown {label}; map it in [population.codes]",
            )


def _mark_ages(figures: Figures) -> None:
    kind, age, value = pl.col("age_kind"), pl.col("age"), pl.col("value")
    is_part = kind.is_in(["start", "closed", "open", "rest"])
    suspects = {"unknown": (kind == "unknown", 2), CODE: (kind == CODE, 2)}
    kinds = set(figures.rows["age_kind"])
    if "start" in kinds and "total" not in kinds:
        largest = figures.rows.filter(kind == "start").select(age.get(value.arg_max())).item()
        suspects["start"] = ((kind == "start") & age.eq_missing(largest), _FEWEST_AGES)
    for name, (which, fewest) in suspects.items():
        if name not in kinds:
            continue
        sums = _sums(figures, which, is_part & ~which, figures.series, fewest)
        if _are_equal(sums):
            figures.rows = figures.rows.with_columns(
                age=pl.when(~which).then(age),
                age_kind=pl.when(which).then(pl.lit("total")).otherwise(kind),
            )
        elif name == CODE:
            _reject(figures, which, "age", "age_kind", "neither an age nor the sum of the ages")
        else:
            _refuse_near_totals(figures, sums)


def _sums(
    figures: Figures, which: pl.Expr, is_part: pl.Expr, cell: list[str], fewest: int
) -> pl.DataFrame:
    value = pl.col("value")
    sums = (
        figures.rows.drop_nulls(["value", "sex", "age_kind"])
        .group_by(cell, maintain_order=True)
        .agg(
            total=value.filter(which).first(),
            parts=value.filter(is_part).sum(),
            n_parts=is_part.sum(),
            row_id=pl.col("row_id").filter(which).first(),
        )
    )
    return sums.filter(pl.col("n_parts") >= fewest, pl.col("total") + pl.col("parts") > 0)


def _are_equal(sums: pl.DataFrame) -> bool:
    rows = sums.select("total", "parts", "n_parts").iter_rows()
    return len(sums) > 0 and all(adds_up(*row) for row in rows)


def _refuse_near_totals(figures: Figures, sums: pl.DataFrame) -> None:
    """A total whose parts fall short of it must not pass for people of one age, or of none."""
    total, parts = pl.sum("total"), pl.sum("parts")
    sums = sums.filter(pl.col("n_parts") >= _FEWEST_AGES)
    near = sums.filter(
        total.is_between(0.9 * parts, 1.25 * parts), pl.col("total") != pl.col("parts")
    )
    for row in near.head(1).rows(named=True):
        raise InputError(
            f"{figures.staged.place(row['row_id'])}: this age of {figures.name_of(row)} has "
            f"{row['total']:,.0f} people, and all the others {row['parts']:,.0f}. It looks like "
            "their total, but is not their sum. Check that no age is missing. If it is the total, "
            "write Total for it."
        )


def _reject(figures: Figures, which: pl.Expr, column: str, key: str, reason: str) -> None:
    figures.reject(which & (pl.col("n_rows") > 0), column, reason)
    figures.rows = figures.rows.with_columns(pl.when(~which).then(key).alias(key))
