"""Makes a triangle from the cases' report_year."""

import polars as pl

from prevdb._analyses.delay.warnings import warn_of_blank_report_years, warn_of_thin_submission
from prevdb._declarations.work import Work
from prevdb._errors import InputError
from prevdb._inputs.delay.triangle import cells_named
from prevdb._messages import Count, Message
from prevdb._wording import year_ranges

_DELAY = pl.col("report_year") - pl.col("year")
_CASES = pl.col("cases")
# A submission is judged only if the others lead one to expect this many reports in it.
_FEWEST_EXPECTED = 20


def usable_reports(work: Work, reports: pl.DataFrame) -> pl.DataFrame:
    """Refuse impossible years, and leave out the cases that say nothing about delay."""
    early = reports.filter(_DELAY < 0).group_by("year", "report_year").agg(_CASES.sum())
    if len(early):
        cells = [
            f"diagnosed {year}, reported {reported} ({n:,} cases)"
            for year, reported, n in early.sort("year", "report_year").rows()
        ]
        raise InputError(
            f"[cases] has reports before their year of diagnosis:{cells_named(cells)}"
            "Correct their report_year, or leave it blank."
        )
    is_blank = pl.col("report_year").is_null()
    # Where the field was introduced later, only the late reports of the years before have it.
    is_patchy = (_CASES.filter(is_blank).sum() > _CASES.sum() / 2).over("year")
    usable = reports.remove(is_blank | is_patchy)
    if usable.is_empty():
        raise InputError(
            "[delay] needs the cases' report_year, and most cases have none. Name its column in "
            "[cases.columns], or give [delay] a triangle or factors."
        )
    if n_blank := reports.filter(is_blank)["cases"].sum():
        years = year_ranges(sorted(set(reports.filter(is_patchy)["year"])))
        warn_of_blank_report_years(work, int(n_blank), years)
    _check_submissions(work, usable)
    return usable


def steps_of(reports: pl.DataFrame, keys: list[str], latest: int) -> pl.DataFrame:
    """Return each series' count `before` and `after` each `delay`, up to the latest submission.

    A delay that a year has not reached yet has no row, since nobody knows what it will bring.
    """
    series = [*keys, "year"]
    new = reports.group_by(*series, delay=_DELAY.cast(pl.Int64)).agg(_CASES.sum())
    # One delay past the longest shows that the counts then stand still.
    delays = pl.DataFrame({"delay": range(new.select(pl.max("delay")).item() + 2)})
    return (
        new.select(series)
        .unique()
        .join(delays, how="cross")
        .filter(pl.col("year") + pl.col("delay") <= latest)
        .join(new, [*series, "delay"], "left")
        .sort(*series, "delay")
        .with_columns(after=_CASES.fill_null(0).cum_sum().over(series).cast(pl.Float64))
        .with_columns(before=pl.col("after").shift().over(series))
        .filter(pl.col("delay") > 0)
    )


def _check_submissions(work: Work, reports: pl.DataFrame) -> None:
    """A mistyped or unfinished last report year would make every year look more complete."""
    latest = reports.select(pl.max("report_year")).item()
    steps = steps_of(reports, [], latest).with_columns(report_year=pl.col("year") + pl.col("delay"))
    new, before = pl.col("after") - pl.col("before"), pl.col("before")
    growth = new.cum_sum().shift().over("delay") / before.cum_sum().shift().over("delay")
    judged = (
        steps.sort("year")
        .with_columns(expected=before * growth)
        .filter(pl.col("expected").is_finite())
        .group_by("report_year")
        .agg(seen=new.sum(), expected=pl.col("expected").sum())
        .filter(
            pl.col("report_year") >= min(latest, work.settings.registry.last_year + 1),
            pl.col("expected") >= _FEWEST_EXPECTED,
        )
    )
    for year, seen, expected in judged.sort("report_year").rows():
        finding = Message(
            "Only ",
            Count(seen),
            f" late cases have the report_year {year}, where earlier years suggest ",
            Count(expected),
            f". The delay model takes every year up to the latest, {latest}, as a "
            "whole year of reports",
        )
        if seen < expected / 10:
            raise InputError(
                f"{finding!s}. Correct the report_year of the latest cases, or remove those of an "
                "unfinished year from [cases]."
            )
        if seen < expected / 2:
            warn_of_thin_submission(work, finding)
