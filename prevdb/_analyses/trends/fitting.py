"""Fits a line to each series of standardised rates, over its last ten years and over all."""

import polars as pl

from prevdb._analyses.trends.warnings import warn_of_missing_trends
from prevdb._declarations.work import Work
from prevdb._stats.annual_change import annual_change

_RECENT_YEARS = 10
# Fewer years than this are no series, and get no row.
_FEWEST_YEARS = 3
_SERIES = ("duration_years", "stratum_id", "standard")
_FIGURES = [f"percent_per_year{suffix}" for suffix in ("", "_se", "_lower", "_upper")]


def fit_trends(work: Work) -> None:
    late = "late_standardised" if work.settings.delay else "nothing_late"
    points = work.sql.frame(f"FROM trend_points('{late}')")
    points = points.with_columns(series=pl.struct(_SERIES).rle_id())
    year = pl.col("year")
    is_recent = year > year.max().over("series") - _RECENT_YEARS
    recent = points.filter(is_recent, (~is_recent).any().over("series"))
    trends = pl.concat(_trends(work, each) for each in (points, recent))
    work.sql.store("internal.annual_changes", trends.drop("series", "n_empty"))
    warn_of_missing_trends(work, trends)


def _trends(work: Work, points: pl.DataFrame) -> pl.DataFrame:
    year, rate = pl.col("year"), pl.col("rate")
    is_used = rate.is_not_null() & ~year.is_in(work.settings.registry.unusual_years)
    series = (
        points.with_columns(is_used=is_used, is_empty=is_used & (rate == 0))
        .group_by("series", maintain_order=True)
        .agg(
            pl.col(_SERIES).first(),
            from_year=year.min(),
            to_year=year.max(),
            n_points=pl.col("is_used").sum(),
            n_empty=pl.col("is_empty").sum(),
        )
        .filter(pl.col("to_year") - pl.col("from_year") + 1 >= _FEWEST_YEARS)
    )
    # A rate of 0 has no logarithm, and leaving out just the lowest years would flatten the line.
    used = points.filter(is_used).join(
        series.filter(n_empty=0), "series", "semi", maintain_order="left"
    )
    groups = used.select(pl.col("series").rle_id(), run=pl.struct("series", "n_joined").rle_id())
    change = annual_change(
        groups["series"].cast(pl.Int64).to_numpy(),
        groups["run"].cast(pl.Int64).to_numpy(),
        used["time"].to_numpy(),
        used["rate"].to_numpy(),
        used["se"].to_numpy(),
        work.settings.results.confidence,
    )
    fitted = pl.DataFrame(dict(zip([*_FIGURES, "people"], change, strict=True)), nan_to_null=True)
    fitted = fitted.with_columns(used["series"].unique(maintain_order=True))
    return series.join(fitted, "series", "left", maintain_order="left")
