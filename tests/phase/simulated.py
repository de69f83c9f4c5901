"""A synthetic registry of 2006-2020 in which survival depends on stage and age, and improves."""

from datetime import date

import numpy as np
import polars as pl

LAST_DAY = date(2020, 12, 31)
_FIRST_DAY = date(2006, 1, 1)
_CURED = {"early": 0.8, "late": 0.15}


def lives(n, seed):
    """Return each person's whole life: the uncured die after a Weibull time, and all of old age."""
    rng = np.random.default_rng(seed)
    day = rng.integers((LAST_DAY - _FIRST_DAY).days + 1, size=n)
    age = np.clip(rng.normal(68, 12, n), 20, 98)
    is_late = rng.random(n) < 0.35
    risk = np.exp(0.02 * (age - 68) - 0.025 * (day / 365.25 - 7))
    is_cured = rng.random(n) < np.where(is_late, _CURED["late"], _CURED["early"]) ** risk
    of_cancer = np.where(is_late, 1.2, 4) * rng.weibull(0.9, n) / risk
    of_age = 10 * np.log1p(rng.exponential(size=n) / (0.2 * np.exp((age - 70) / 10)))
    lived = np.minimum(np.where(is_cured, np.inf, of_cancer), of_age)
    lost = np.where(rng.random(n) < 0.1, rng.uniform(0, 12, n), 200)

    def after(years):
        return np.datetime64(_FIRST_DAY) + day + (years * 365.25).astype(int)

    return pl.DataFrame(
        {
            "sex": np.where(rng.random(n) < 0.5, "male", "female"),
            "stage": np.where(is_late, "late", "early"),
            "birth_date": after(-age),
            "diagnosis_date": after(0 * age),
            "death": after(lived),
            "lost": after(lost),
        }
    )


def registered(lives):
    """Return what the registry knows at the end of 2020."""
    seen = pl.min_horizontal("lost", LAST_DAY)
    return lives.with_columns(
        last_contact_date=pl.min_horizontal("death", seen),
        vital_status=pl.when(pl.col("death") <= seen)
        .then(pl.lit("dead"))
        .otherwise(pl.lit("alive")),
    ).drop("death", "lost")


def true_phases(lives, year):
    """Return 10-year prevalence at the end of a year by stage and phase, with the stage `all`."""
    end, diagnosed = date(year, 12, 31), pl.col("diagnosis_date").dt.year()
    alive = lives.filter(diagnosed.is_between(year - 9, year), pl.col("death") > end)
    phase = (
        pl.when(pl.col("death").dt.year() == year + 1)
        .then(pl.lit("end_of_life"))
        .when(diagnosed == year)
        .then(pl.lit("initial"))
        .otherwise(pl.lit("continuing"))
    )
    twice = pl.concat([alive, alive.with_columns(stage=pl.lit("all"))])
    return twice.group_by(category="stage", phase=phase).agg(truth=pl.len())


SETTINGS = {
    "registry": {"first_year": 2006, "last_year": 2020, "follow_up": "active"},
    "prevalence": {"index_dates": [date(2019, 12, 31), LAST_DAY], "durations": [10]},
    "results": {"breakdowns": ["stage"], "age_groups": [0, 65, 80]},
    "phase_of_care": {},
}
