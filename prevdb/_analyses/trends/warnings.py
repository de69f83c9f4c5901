"""Says which trends are NULL, and why."""

import polars as pl

from prevdb._declarations.work import Work
from prevdb._wording import listed


def warn_of_missing_trends(work: Work, trends: pl.DataFrame) -> None:
    """A series with no rate has been warned of with the rates, and one with no case needs no word."""
    missing = trends.filter(
        pl.col("percent_per_year").is_null(), pl.col("n_points") > pl.col("n_empty")
    )
    if missing.is_empty():
        return
    strata = work.sql.frame("SELECT stratum_id, site FROM internal.strata")
    missing = missing.join(strata, "stratum_id")
    if sites := sorted(set(missing.filter(pl.col("n_empty") > 0)["site"])):
        work.warn(
            "trend_year_without_cases",
            f"A trend is NULL where one of its years has no case, as in some rows for: {listed(sites)}. "
            "Read a wider stratum. If registration began later, set first_year in [registry] or "
            "[regions].",
        )
    if sites := sorted(set(missing.filter(n_empty=0)["site"])):
        work.warn(
            "trend_too_short",
            "A trend is NULL where too few usual years have a rate for the same regions, as in "
            f"some rows for: {listed(sites)}.",
        )
