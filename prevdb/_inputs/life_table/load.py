"""Loads the life table as death rates. Years and ages that it lacks stay missing."""

import polars as pl

from prevdb._age_range import NO_END
from prevdb._errors import InputError
from prevdb._inputs.figures.classes import Given, settle
from prevdb._inputs.figures.figures import AGE_KEYS, NO_FIGURE, Figures
from prevdb._inputs.figures.layout import open_figures
from prevdb._inputs.figures.reading import read_figures
from prevdb._inputs.loading import Loading
from prevdb._inputs.values.labels import ALL

_MEASURES = ("rate", "death_probability", "survival_probability")
# Below this age, no country's death rate comes near 1 a year, and the typical one is below 0.05.
_OLD_AGE = 80
_MOST_TYPICAL_RATE = 0.25
_MOST_SHARE_ABOVE_ONE = 0.05
_HIGHEST_RATE = 50


def load_life_table(loading: Loading) -> None:
    source = loading.settings.life_table
    if source is None:
        return
    opened = open_figures(loading, "life_table", source, _MEASURES, ["region"])
    named = [each for each in _MEASURES if source.columns.get(each)]
    measure = next(each for each in (*named, *_MEASURES) if opened.has(each))
    figures = read_figures(loading, opened, measure, 1e6, {"region": "region"})
    figures.rows = figures.rows.drop_nulls([*figures.series, "age_kind"])
    if len(figures.rows) and not figures.rows["sex"].is_in(["male", "female"]).any():
        raise InputError(f"{opened.file} has no figures by sex. Give a life table for each sex.")
    figures.exclude_totals(pl.col("sex") == ALL, "sex")
    figures.exclude_totals(pl.col("age_kind") == "total", "age")
    figures.exclude(pl.col("age_kind") == "unknown", "of unknown age")
    _end_classes(figures)
    _convert(figures, measure)
    figures.account()

    is_last = pl.col("age") == pl.col("age").max().over(figures.series)
    rows = figures.rows.with_columns(age_to=pl.when(~is_last).then("age_to"))
    for row in rows.filter(is_last, pl.col("age") < _OLD_AGE - 5).head(1).rows(named=True):
        loading.warn(
            "life_table_ends_early",
            f"The life table of {figures.name_of(row)} ends at age {row['age']}. That rate is used "
            "for all older ages, which understates their mortality.",
        )
    columns = ["year", "sex", "region", "age", "age_to", "rate"]
    loading.sql.store("life_tables", rows.select(columns).sort(columns))


def _end_classes(figures: Figures) -> None:
    figures.rows = figures.rows.sort(*figures.series, "age", "age_to", nulls_last=True)
    ranges = []
    grouped = figures.rows.group_by(figures.series, maintain_order=True)
    for series in grouped.agg(*AGE_KEYS, "value", "row_id").iter_rows(named=True):
        has_value = [value is not None for value in series["value"]]
        settled = settle(tuple(map(Given, *(series[key] for key in AGE_KEYS), has_value)))
        nested = next(((i, parts[0]) for i, parts in settled.subtotals.items()), None)
        if pair := settled.overlap or nested:
            raise InputError(
                f"{figures.staged.place(series['row_id'][pair[0]])}: the age classes "
                f"{settled.ranges[pair[0]]} and {settled.ranges[pair[1]]} of "
                f"{figures.name_of(series)} overlap. Give each age once."
            )
        ranges += settled.ranges
    figures.rows = figures.rows.with_columns(
        age=pl.Series([span.start for span in ranges], dtype=pl.Int32),
        age_to=pl.Series([span.end for span in ranges], dtype=pl.Int32),
    )


def _convert(figures: Figures, measure: str) -> None:
    """A probability covers its whole class; in the open class, as many years as the one before."""
    value, rate, age = pl.col("value"), pl.col("rate"), pl.col("age")
    closed = pl.when(pl.col("age_to") < NO_END).then(pl.col("age_to") - age)
    years = closed.forward_fill().over(figures.series).fill_null(1)
    formulas = {
        "rate": value,
        "death_probability": -(-value.clip(0, 1)).log1p() / years,
        "survival_probability": value.log().abs() / years,
    }
    figures.rows = figures.rows.with_columns(rate=formulas[measure])
    _require_plausible(figures, measure)
    if measure == "rate":
        most = pl.when(age < _OLD_AGE).then(1).otherwise(_HIGHEST_RATE)
        figures.reject(value > most, measure, "too high for deaths per person-year; correct it")
    else:
        figures.reject(value > 1, measure, "not a probability from 0 to 1; correct it")

    # Among the very old, a rate of 0 says only that nobody was left to die.
    is_known = value.is_not_null() & rate.is_finite() & ((rate > 0) | (age < _OLD_AGE))
    is_above = age > age.filter(is_known).max().over(figures.series)
    figures.exclude(is_above & (age >= _OLD_AGE), "a top age, which takes the last known rate")
    figures.reject(value.is_not_null() & rate.is_infinite(), measure, "nobody survives; correct it")
    figures.exclude(value.is_null(), NO_FIGURE)


def _require_plausible(figures: Figures, measure: str) -> None:
    young = figures.rows.filter(pl.col("age") < _OLD_AGE).drop_nulls("value")
    is_wrong = (pl.col("rate").median() > _MOST_TYPICAL_RATE) | (
        (pl.col("value") > 1).mean() > _MOST_SHARE_ABOVE_ONE
    )
    # Each sex may come from a file of its own.
    for row in young.filter(is_wrong.over("sex")).sort("age").tail(1).rows(named=True):
        opened = figures.staged.input
        raise InputError(
            f"{figures.staged.place(row['row_id'])}, column {opened.header(measure)!r}: figures "
            f"such as {row['value']:g} at age {row['age']} cannot be a {measure}. If they are per "
            "100, 1,000 or 100,000, divide them. If they are another measure, name the column in "
            f"[life_table.columns] as the right one of {', '.join(_MEASURES)}."
        )
