"""Finds every case's delay factor while the inputs are read, and later applies it."""

import polars as pl

from prevdb._analyses.delay.clusters import CLUSTER, Factors
from prevdb._analyses.delay.fitted import fitted_factors
from prevdb._analyses.delay.published import published_factors
from prevdb._analyses.delay.warnings import warn_of_missing_factors
from prevdb._declarations.work import Work
from prevdb._inputs.delay.files import key_names
from prevdb._inputs.values.labels import ALL

_NO_FACTOR = -1


def find_delay_factors(work: Work) -> None:
    section = work.settings.delay
    assert section is not None
    if section.factors is None:
        factors = fitted_factors(work, has_triangle=section.triangle is not None)
        remedy = "No year of diagnosis is followed from so short a delay. Lower last_year"
    else:
        factors = published_factors(work)
        remedy = f"Add rows for them to {section.factors}, with factor 1 where a year is complete"
    warn_of_missing_factors(work, factors, remedy)
    work.sql.store("internal.delay_factors", _with_labels(work, factors))
    idle = factors.rows.filter(factor=1, factor_se=0)
    clusters = factors.clusters.join(idle, "factor_id", "anti").sort(CLUSTER)
    factor_id = pl.col("factor_id").cast(pl.Int32).fill_null(_NO_FACTOR)
    work.sql.store("internal.delay_clusters", clusters.select(*CLUSTER, factor_id))


def adjust_for_delay(work: Work) -> None:
    work.sql.fill("internal.adjusted_rates", "adjusted_rates_by_year")
    for day, durations in work.sql.rows("FROM windows_to_adjust"):
        work.sql.fill("adjusted_survivors", f"survivor_sums(DATE '{day}', {durations})")
    work.sql.fill("internal.adjusted_prevalence", "adjusted_cells")


def _with_labels(work: Work, factors: Factors) -> pl.DataFrame:
    """Spell the keys as results do. Several breakdowns share one pair of columns."""
    names = key_names(work.settings)
    absent = [pl.lit(ALL).alias(key) for key in names if key not in factors.keys]
    split = [key for key in factors.keys if key != names[key]]
    starts = {label: span.start for label, span in factors.ages.items()}
    return factors.rows.with_columns(absent).select(
        pl.col("^(factor_id|year|site|region|factor|factor_se|model_id)$"),
        sex=pl.col("sex").replace(ALL, "both"),
        age_group="age",
        age_from=pl.col("age").replace_strict(starts, default=None, return_dtype=pl.Int32),
        breakdown=pl.lit(", ".join(names[key] for key in split) or ALL),
        category=pl.concat_str(split, separator=", ") if split else pl.lit(ALL),
    )
