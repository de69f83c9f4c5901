"""Checks a population's total rows against their parts, and sets them aside."""

import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.figures.figures import AGE_KEYS, Figures
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._messages import Count, Message

_TOLERANCE = 0.001
# With fewer distinct figures than this, one label may equal the sum of the others by chance.
_FEWEST_AS_PROOF = 4


def adds_up(total: float, parts: float, n_parts: int) -> bool:
    """Each part may have been rounded to a whole person."""
    return abs(total - parts) <= _TOLERANCE * total + n_parts / 2


def drop_totals_over_labels(figures: Figures) -> None:
    """A label column that holds nothing but totals is the data itself."""
    given = figures.rows.drop_nulls("value")
    if len(given) and (given["sex"] == ALL).all():
        whole = given.filter(age_kind="total").sort("year", -pl.col("value")).head(1)
        size = "".join(f" ({n:,.0f} people in {year})" for n, year in whole["value", "year"].rows())
        raise InputError(
            f"{figures.staged.input.file} has no sexes, only totals over both sexes{size}. "
            "Export it again by sex."
        )
    for key, header in {**figures.labels, "sex": "sex"}.items():
        is_total = pl.col(key) == ALL
        if (given[key] != ALL).any():
            others = [each for each in (*figures.series, *AGE_KEYS) if each != key]
            _compare(figures, is_total, others, header)
            figures.exclude_totals(is_total, header)


def drop_totals_over_ages(figures: Figures) -> None:
    is_total = pl.col("age_kind") == "total"
    _compare(figures, is_total, figures.series, "age")
    figures.exclude_totals(is_total, "age")


def refuse_unmarked_totals(figures: Figures, key: str, name: str, known: set[str]) -> None:
    """Find a label, such as the country among its regions, that is the sum of all the others."""
    value = pl.col("value")
    cell = [each for each in (*figures.series, "age") if each != key]
    is_half = (2 * value - value.sum().over(cell)).abs() <= _TOLERANCE * value
    suspects = (
        figures.rows.with_columns(is_sum=is_half & (pl.len().over(cell) > 2))
        .group_by(key, maintain_order=True)
        .agg(pl.col("is_sum").all(), n=value.n_unique())
        .filter("is_sum", pl.col("n") >= _FEWEST_AS_PROOF, pl.col(key) != UNKNOWN)
    )
    for label in suspects[key]:
        message = (
            f"In {figures.staged.input.file}, the {name} {label!r} equals the sum of the others, so "
            "everyone would count twice. If it is their total, say so in prevdb.toml:\n"
            f'  [population.codes]\n  {name} = {{ all = ["{label}"] }}'
        )
        if label not in known:
            raise InputError(message)
        figures.staged.loading.warn("population_unmarked_total", message)


def _compare(figures: Figures, is_total: pl.Expr, keys: list[str], header: str) -> None:
    value, loading = pl.col("value"), figures.staged.loading
    sums = (
        figures.rows.drop_nulls("value")
        .group_by(keys, maintain_order=True)
        .agg(
            total=value.filter(is_total).first(),
            parts=value.filter(~is_total).sum(),
            n_parts=pl.col("n_rows").filter(~is_total).sum(),
            row_id=pl.col("row_id").filter(is_total).first(),
        )
    )
    series = [key for key in keys if key not in AGE_KEYS]
    bare = sums.filter(pl.col("n_parts").sum().over(series) == 0)
    for row in bare.head(1).rows(named=True):
        loading.warn(
            "population_totals_only",
            Message(
                f"{figures.staged.place(row['row_id'])}: {figures.name_of(row)} has a total over "
                f"{header} but no parts, so it is not used (",
                Count(bare.n_unique(series)),
                " such series).",
            ),
        )
    both = sums.drop_nulls("total").filter(pl.col("n_parts") > 0)
    wrong = [
        row
        for row in both.filter(pl.col("total") != pl.col("parts")).iter_rows(named=True)
        if not adds_up(row["total"], row["parts"], row["n_parts"])
    ]
    for row in wrong[:1]:
        loading.warn(
            "population_totals_differ",
            Message(
                f"{figures.staged.place(row['row_id'])}: the total over {header} of "
                f"{figures.name_of(row)} is ",
                Count(row["total"]),
                ", but its parts add up to ",
                Count(row["parts"]),
                " (",
                Count(len(wrong)),
                " such totals). The parts are used: check that none is missing or holds another.",
            ),
        )
