"""What the registry sees of the truth: its own regions and years, with losses and late reports."""

from datetime import date

import numpy as np
import polars as pl

from prevdb._stats.arrays import Floats, Integers
from prevdb._synthetic.scenario import Scenario

# The share of a year's cases reported within 0, 1, 2 ... years. The last submission is in the
# year after `last_year`.
REPORTED_WITHIN = np.array([0.0, 0.88, 0.94, 0.97, 0.985, 0.995, 1.0])


def reported_share(scenario: Scenario, years: Integers) -> Floats:
    """Return the share of each year's tumours that a registry has at the last submission."""
    waited = np.clip(scenario.last_year + 1 - years, 0, len(REPORTED_WITHIN) - 1)
    return REPORTED_WITHIN[waited] if scenario.late_reports else (waited > 0).astype(np.float64)


def registry_start(scenario: Scenario) -> pl.Expr:
    """Return the first registered year of a row's region: null where there is no registry."""
    names = [region.name for region in scenario.regions]
    return pl.col("region").replace_strict(names, scenario.registry_starts, return_dtype=pl.Int32)


def register(rng: np.random.Generator, scenario: Scenario, tumours: pl.DataFrame) -> pl.DataFrame:
    """Return the case file's rows for these tumours, which hold whole people."""
    year = pl.col("diagnosis_date").dt.year()
    cases = tumours.filter(year >= registry_start(scenario), year <= scenario.last_year)
    if scenario.late_reports:
        delays = np.searchsorted(REPORTED_WITHIN, rng.random(cases.height), "right")
        cases = cases.with_columns(report_year=year + pl.Series(delays, dtype=pl.Int32))
        cases = cases.filter(pl.col("report_year") <= scenario.last_year + 1)
    return _follow_up(rng, scenario, cases).select(
        "person_id",
        "tumour_id",
        "sex",
        "birth_date",
        "diagnosis_date",
        "last_contact_date",
        "vital_status",
        "site",
        "region",
        "sequence_number",
        *(["report_year"] if scenario.late_reports else []),
    )


def _follow_up(rng: np.random.Generator, scenario: Scenario, cases: pl.DataFrame) -> pl.DataFrame:
    """Lose people at a constant hazard, unrelated to when they will die.

    A new diagnosis finds a lost person again, so the clock runs from their latest one. Only
    survivors are found that way: with repeat primaries and 30% lost, Kaplan-Meier survival is
    1-2% too high. Without repeats, loss is independent of prognosis.
    """
    end = date(scenario.last_year, 12, 31)
    person = cases["person_id"].to_numpy()
    person = person - (person.min() if len(person) else 0)
    latest = np.full(person.max(initial=0) + 1, np.iinfo(np.int32).min, dtype=np.int32)
    np.maximum.at(latest, person, cases["diagnosis_date"].to_physical().to_numpy())
    days_to_exit = cases["death_date"].clip(upper_bound=end).to_physical().to_numpy()
    days_to_exit = days_to_exit - latest[person]

    days_to_loss = np.full(len(person), np.inf)
    if scenario.lost_share and len(person):
        mean_days = 1 / _loss_hazard(days_to_exit, scenario.lost_share)
        days_to_loss = np.floor(rng.exponential(mean_days, len(latest)))[person]
    last_contact = latest[person] + np.minimum(days_to_loss, days_to_exit).astype(np.int32)
    return cases.with_columns(
        last_contact_date=pl.Series(last_contact).cast(pl.Date),
        vital_status=pl.when(pl.Series(days_to_loss < days_to_exit))
        .then(pl.lit("lost"))
        .when(pl.col("death_date") <= end)
        .then(pl.lit("dead"))
        .otherwise(pl.lit("alive")),
    )


def _loss_hazard(days_to_exit: Integers, share: float) -> float:
    """Return, by bisection, the daily hazard at which `share` are lost before their exit."""
    days, counts = np.unique(days_to_exit, return_counts=True)
    low, high = 1e-12, 10.0
    for _ in range(20):
        hazard = float(np.sqrt(low * high))
        lost = (counts * -np.expm1(-hazard * days)).sum()
        low, high = (hazard, high) if lost < share * len(days_to_exit) else (low, hazard)
    return hazard
