"""Loads the population, so that each series holds every age exactly once."""

from collections.abc import Mapping
from typing import Any

import polars as pl

from prevdb._age_range import NO_END
from prevdb._database.schema import add_text_column
from prevdb._errors import InputError
from prevdb._inputs.figures import totals
from prevdb._inputs.figures.classes import Given, Settled, settle
from prevdb._inputs.figures.coded_totals import mark_coded_totals
from prevdb._inputs.figures.figures import AGE_KEYS, NO_FIGURE, Figures
from prevdb._inputs.figures.layout import open_figures
from prevdb._inputs.figures.reading import read_figures
from prevdb._inputs.figures.years import TIME_IN_YEAR, day_of, one_time
from prevdb._inputs.loading import Loading
from prevdb._inputs.population.total_regions import drop_total_regions
from prevdb._settings.model import Population

_HAS_AGE = ~pl.col("age_kind").is_in(["total", "unknown"])


def load_population(loading: Loading) -> None:
    source, breakdowns = loading.settings.population, loading.settings.results.breakdowns
    if source is None:
        return
    opened = open_figures(loading, "population", source, ["population"], ["region", *breakdowns])
    assert isinstance(opened.source, Population)
    labels = {"region": "region"}
    labels |= {f"category_{i}": name for i, name in enumerate(breakdowns) if opened.has(name)}
    known = {name: set(loading.spellings[name].values()) for name in labels.values()}
    figures = read_figures(loading, opened, "population", 2e10, labels, opened.source.sum_over)

    time = _keep_one_date(figures, opened.source.reference, source.reference)
    mark_coded_totals(figures)
    _refuse_unplaced_rejections(figures, is_summed=len(figures.labels) > len(labels))
    if not opened.is_in_thousands:
        _refuse_rates(figures)
    totals.drop_totals_over_labels(figures)
    if opened.format == "seer_population":
        _add_empty_classes(figures)
    _settle_classes(figures)
    totals.drop_totals_over_ages(figures)
    drop_total_regions(figures)
    figures.account()
    if opened.is_in_thousands:
        _count_thousands(figures)
    _refuse_skipped_starts(figures)
    for key, name in labels.items():
        totals.refuse_unmarked_totals(figures, key, name, known[name])

    for name in list(labels.values())[1:]:
        add_text_column(loading.sql.connection, "populations", name)
    rows = figures.rows.select("year", "sex", "age", "age_to", *labels, population="value")
    loading.sql.store("populations", rows.rename(labels))
    loading.sql.run("INSERT INTO internal.population_reference VALUES (?)", [time])


def _keep_one_date(figures: Figures, usual: str | None, stated: str | None) -> float:
    """Return the time in the year: as stated, or as the labels say, or as is usual for the format."""
    file, loading = figures.staged.input.file, figures.staged.loading
    labelled = one_time(figures.rows, file, TIME_IN_YEAR.get(stated or ""))
    time = TIME_IN_YEAR[usual or "mid-year"] if stated or labelled is None else labelled
    if labelled is not None:
        figures.exclude(pl.col("time") != labelled, "for another day of the year")
        if labelled != time:
            loading.warn(
                "population_reference_differs",
                f"By its labels, {file} is for {day_of(labelled)}, but [population] reference = "
                f'"{stated}" is used. Remove that setting unless the labels mislead.',
            )
    loading.explain("population", f"the figures are taken to apply on {day_of(time)}")
    return time


def _count_thousands(figures: Figures) -> None:
    figures.rows = figures.rows.with_columns(pl.col("value") * 1000)
    figures.staged.loading.warn(
        "population_in_thousands",
        f"The title of {figures.staged.input.file} says that its figures are thousands, so they "
        "are multiplied by 1,000. If they are not, correct the title.",
    )


def _refuse_unplaced_rejections(figures: Figures, *, is_summed: bool) -> None:
    """Where no label would show the hole that a rejected row leaves, it cannot be passed over."""
    rows, series = figures.rows, figures.series
    kind = pl.col("age_kind")
    has_starts, has_rest = ((kind == each).any().over(series) for each in ("start", "rest"))
    is_hidden = (has_starts & kind.is_null()) | (has_rest & (pl.col("n_rows") == 0))
    unplaced = rows.filter(is_hidden).drop_nulls(series)
    faults = figures.rejected
    if not is_summed:
        faults = faults.join(unplaced, on="row_id", how="semi", maintain_order="left")
    if len(faults):
        raise InputError(f"{_fault(figures, faults)} Without it, the population is incomplete.")
    figures.rows = rows.drop_nulls([*series, "age_kind"])


def _fault(figures: Figures, faults: pl.DataFrame) -> str:
    row_id, column, value, reason = faults.row(0)
    cell = f", column {column!r}, value {(value or '')[:40]!r}" if column else ""
    return f"{figures.staged.place(row_id)}{cell}: {reason}."


def _refuse_rates(figures: Figures) -> None:
    values = figures.rows["value"].drop_nulls()
    if (values > 0).any() and values.is_between(0, 1, "none").sum() > len(values) / 2:
        raise InputError(
            f"Most figures of {figures.staged.input.file} are below 1, so they are rates or shares. "
            "Give [population] a file with numbers of people."
        )


def _add_empty_classes(figures: Figures) -> None:
    """SEER leaves out the rows in which nobody lives."""
    rows, series = figures.rows, figures.series
    every = (
        rows.group_by(series)
        .agg(pl.min("row_id"))
        .join(rows.select(AGE_KEYS).unique(), how="cross")
    )
    empty = every.join(rows, on=[*series, "age"], how="anti").with_columns(value=0.0, n_rows=0)
    figures.rows = pl.concat([rows, empty], how="diagonal_relaxed")


def _settle_classes(figures: Figures) -> None:
    """End each class, and leave out those that the figures prove to be sums of others."""
    value = pl.col("value")
    figures.exclude(value.filter(_HAS_AGE).count().over(figures.series).eq(0) & _HAS_AGE, NO_FIGURE)
    classes = figures.rows.filter(_HAS_AGE).sort(*figures.series, "age", "age_to", nulls_last=True)
    grouped = classes.group_by(figures.series, maintain_order=True)
    ranges, is_subtotal = [], []
    for series in grouped.agg(*AGE_KEYS, "value", "row_id").iter_rows(named=True):
        has_value = [each is not None for each in series["value"]]
        settled = settle(tuple(map(Given, *(series[key] for key in AGE_KEYS), has_value)))
        _require_each_age_once(figures, series, settled)
        ranges += settled.ranges
        is_subtotal += [i in settled.subtotals for i in range(len(has_value))]
    classes = classes.with_columns(
        age=pl.Series([span.start for span in ranges], dtype=pl.Int32),
        age_to=pl.Series([span.end for span in ranges], dtype=pl.Int32).replace(NO_END, None),
        is_subtotal=pl.Series(is_subtotal, dtype=pl.Boolean),
    )
    figures.rows = pl.concat([classes, figures.rows.filter(~_HAS_AGE)], how="diagonal_relaxed")
    figures.exclude_totals(pl.col("is_subtotal").fill_null(False), "some ages")
    figures.exclude(value.is_null(), NO_FIGURE)
    is_unknown = pl.col("age_kind") == "unknown"
    figures.exclude(is_unknown & ~_HAS_AGE.any().over(figures.series), "no figures by age")
    figures.exclude(is_unknown & value.filter(is_unknown).sum().eq(0), "nobody of unknown age")


def _require_each_age_once(figures: Figures, series: Mapping[str, Any], settled: Settled) -> None:
    ranges, values, row_ids = settled.ranges, series["value"], series["row_id"]
    place, name = figures.staged.place, figures.name_of(series)
    for i, parts in settled.subtotals.items():
        if not totals.adds_up(values[i], in_parts := sum(values[j] for j in parts), len(parts)):
            raise InputError(
                f"{place(row_ids[i])}: the age class {ranges[i]} of {name} overlaps "
                f"{', '.join(str(ranges[j]) for j in parts[:6])}, but has {values[i]:,.0f} people "
                f"where they have {in_parts:,.0f}. Remove the wrong rows."
            )
    if settled.overlap:
        i, j = settled.overlap
        raise InputError(
            f"{place(row_ids[j])}: the age classes {ranges[i]} and {ranges[j]} of {name} overlap. "
            "Give each age once: remove one, or list the classes to read in [population] keep."
        )
    if gap := settled.gap:
        nearest = min(range(len(ranges)), key=lambda i: abs(ranges[i].start - gap.start))
        own = figures.rejected.filter(pl.col("row_id") == row_ids[nearest])
        faults = own if len(own) else figures.rejected
        cause = (
            f"\nA rejected row may be the cause: {_fault(figures, faults)}" if len(faults) else ""
        )
        raise InputError(
            f"{place(row_ids[nearest])}: the population of {name} is missing age {gap}. Give every "
            f"age from 0, with an open last class. Label classes of uneven width like 5-14.{cause}"
        )


def _refuse_skipped_starts(figures: Figures) -> None:
    """A bare number's class would swallow a missing one. The other sex shows what is missing."""
    bare = figures.rows.filter(pl.col("age_kind") == "start")
    peers = [key for key in figures.series if key != "sex"]
    expected = bare.select(figures.series).unique().join(bare.select(*peers, "age"), on=peers)
    missing = expected.join(figures.rows, on=[*figures.series, "age"], how="anti")
    for row in missing.sort(pl.all()).head(1).rows(named=True):
        raise InputError(
            f"{figures.staged.input.file}: the population of {figures.name_of(row)} is missing age "
            f"{row['age']}, which the other sex has. Add it, or label the classes like 5-14 and 85+."
        )
