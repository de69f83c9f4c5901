"""Compares the headline figures with those of the previous refresh."""

import polars as pl

from prevdb._analyses import ANALYSES
from prevdb._declarations.work import Work
from prevdb._wording import listed


def compare_headlines(work: Work, previous: pl.DataFrame | None) -> None:
    for analysis in ANALYSES:
        if analysis.headlines and any(step.is_on(work.settings) for step in analysis.steps):
            work.sql.fill("internal.headlines", analysis.headlines)
    if previous is None:
        return
    work.sql.store("internal.headlines", previous.with_columns(is_previous=True))
    sites = work.sql.frame("SELECT DISTINCT site FROM headline_changes WHERE is_large ORDER BY 1")
    if len(sites):
        work.warn(
            "large_change",
            f"Figures moved by over 10% since the previous refresh for: {listed(list(sites['site']))}. "
            "Unless you changed the settings or added a year, that is usually a broken extract. See "
            "the view headline_changes; `prevdb rollback` restores the previous results.",
            is_urgent=True,
        )
