"""Fits the hazard of death from any cause, and tabulates its sum over the year after each date."""

from collections.abc import Sequence
from datetime import date

import numpy as np
import polars as pl

from prevdb._analyses.estimate.exits import cells_in, read_exits
from prevdb._database.ymd import decimal_year
from prevdb._declarations.work import Work
from prevdb._messages import Message
from prevdb._stats.arrays import Floats
from prevdb._stats.excess.fit import FEWEST_CASES, HazardAttempt, fit_excess_hazard
from prevdb._stats.excess.model import REFERENCE_AGE, ExcessHazard
from prevdb._stats.status import Status

# The middles of the classes of the SQL macro age_step, after that of unknown age.
_AGES = np.arange(2.5, 105, 5)
_KEYS = {"site_id": pl.Int16, "sex": pl.String, "index_date": pl.Date}
_STEPS = {"age_step": pl.Int64, "time_step": pl.Int64, "hazard": pl.Float64}


def fit_hazards(work: Work, dates: Sequence[date], longest: int) -> pl.DataFrame:
    """A site has rows for all its sexes or for none, so that no total lacks a part."""
    registry = work.settings.registry
    exits = read_exits(work.sql, registry.last_day_seen, ends_at_next=False).filter("is_counted")
    names = dict(work.sql.rows("SELECT site_id, site FROM internal.sites"))
    # The middles of the classes of the SQL macro time_step.
    times = np.concatenate([np.arange(0.5, 12) / 12, np.arange(1.5, longest)])
    ends = np.array([decimal_year(day) for day in dates])
    day, age, time = np.indices((len(dates), len(_AGES) + 1, len(times))).reshape(3, -1)
    grid = pl.DataFrame(
        {"index_date": pl.Series(dates).gather(day), "age_step": age - 1, "time_step": time}
    )
    tables = [pl.DataFrame(schema=_KEYS | _STEPS)]
    for (site_id,), of_site in exits.partition_by("site_id", as_dict=True).items():
        usual_age = _mean_age(of_site)
        usual = _with_ages(of_site, usual_age).filter(~pl.col("year").is_in(registry.unusual_years))
        fits = {
            sex: _fit_of_sex(usual, sex, registry.last_year)
            for sex in of_site["sex"].unique(maintain_order=True)
        }
        if failures := [status for model, status in fits.values() if not model]:
            start = f"The phases of {names[site_id]} on the latest dates are NULL, since its model "
            work.warn(
                "phase_not_modelled", Message(start, failures[0].message, "."), names[site_id]
            )
            continue
        for sex, (model, _) in fits.items():
            assert model is not None
            table = grid.with_columns(
                site_id=pl.lit(site_id, pl.Int16),
                sex=pl.lit(sex),
                hazard=_over_a_year(model, ends, times, usual_age).ravel(),
            )
            tables.append(table.select(*_KEYS, *_STEPS))
    return pl.concat(tables)


def _mean_age(exits: pl.DataFrame) -> float:
    ages, n = exits.filter(pl.col("age_class") >= 0).select("ages", "n").sum().row(0)
    return float(ages / n if n else REFERENCE_AGE)


def _with_ages(exits: pl.DataFrame, usual_age: float) -> pl.DataFrame:
    """Put those of unknown age at the mean of the others."""
    return exits.with_columns(
        pl.col("age_class").replace(-1, int(usual_age // 5)),
        pl.col("ages").fill_null(usual_age * pl.col("n")),
    )


def _fit_of_sex(exits: pl.DataFrame, sex: str, last_year: int) -> HazardAttempt:
    """A sex with too few cases takes the model of the site's sexes together."""
    own = _fit(exits.filter(sex=sex), last_year)
    return own if own.model else _fit(exits, last_year)


def _fit(exits: pl.DataFrame, last_year: int) -> HazardAttempt:
    n = int(exits["n"].sum())
    if n < FEWEST_CASES:
        return HazardAttempt(None, Status.failed(f"under {FEWEST_CASES} cases"))
    return fit_excess_hazard(cells_in(exits), None, n, last_year + 1.0)


def _over_a_year(model: ExcessHazard, ends: Floats, times: Floats, usual_age: float) -> Floats:
    """Return the cumulative hazard of the next year by date, attained age and time since diagnosis."""
    ages = np.vstack([np.full_like(times, usual_age), np.maximum(_AGES[:, None] - times, 0.5)])
    age = np.broadcast_to(ages, (len(ends), *ages.shape))
    year = ends[:, None, None] - times
    now, later = model.log_survival(np.stack([times, times + 1])[:, None, None], age, year)
    hazard: Floats = now - later + model.background(age + times + 0.5)
    return hazard
