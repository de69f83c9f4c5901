"""Simulated patients whose net survival is known. Their excess mortality rises with age."""

from datetime import date

import numpy as np
import polars as pl

from tests.support import refreshed

FIRST, LAST = 2001, 2020
_SLOPE, _LEVEL = 0.095, 4e-5  # of the general population's death rate, by age


def excess_rate(age):
    return 0.06 * np.exp(0.03 * (age - 65))


def draw_ages(random, n):
    return 40 + 50 * random.beta(2.5, 1.6, n)


def patients(random, n):
    age = draw_ages(random, n)
    diagnosed = np.datetime64(f"{FIRST}-01-01") + random.integers(0, 7305, n)
    other = np.log1p(random.exponential(size=n) * _SLOPE / (_LEVEL * np.exp(_SLOPE * age))) / _SLOPE
    death = 365.25 * np.minimum(other, random.exponential(1 / excess_rate(age)))
    until = np.minimum(
        (np.datetime64(f"{LAST}-12-31") - diagnosed).astype(int), random.exponential(20_000, n)
    )
    return pl.DataFrame(
        {
            "birth_date": diagnosed - np.round(365.25 * age).astype(int),
            "diagnosis_date": diagnosed,
            "last_contact_date": diagnosed + np.round(np.minimum(death, until)).astype(int),
            "vital_status": np.where(death <= until, "dead", "alive"),
        }
    ).with_columns(sex=pl.lit("female"))


def life_table(yearly_change=0.0):
    year, age = (each.ravel() for each in np.mgrid[FIRST : LAST + 1, 0:111])
    rate = _LEVEL * np.exp(_SLOPE * (age + 0.5) + yearly_change * (year - FIRST))
    return pl.DataFrame({"year": year, "age": age, "rate": rate, "sex": ["female"] * len(age)})


def registry(folder, cases, table=None, **settings):
    years = {"first_year": FIRST, "last_year": LAST, "follow_up": "active"}
    settings = {
        "registry": years,
        "prevalence": {"index_dates": [date(LAST, 12, 31)], "durations": [1]},
        "net_survival": {"cohorts": [[FIRST, 2010]], "period_years": 8},
        **settings,
    }
    table = life_table() if table is None else table
    return refreshed(folder, settings, cases=cases, life_table=table)


def coverage(folder, n_samples, n_each, seed):
    """Treat each region as a sample, and return how each method's limits do over all ages."""
    random = np.random.default_rng(seed)
    regions = pl.Series([f"r{i}" for i in range(n_samples)]).gather(
        np.arange(n_samples * n_each) // n_each
    )
    cases = patients(random, len(regions)).with_columns(region=regions)
    project = registry(folder, cases, results={"age_groups": [0]})
    rates = excess_rate(draw_ages(random, 1_000_000))
    truths = [{"years": t, "truth": np.exp(-rates * t).mean()} for t in (1, 5, 10)]
    query = """
        SELECT method, approach, years, count(survival) AS n_samples,
            avg(survival - truth) AS bias, stddev(survival) AS spread,
            avg((truth BETWEEN survival_lower AND survival_upper)::INTEGER) AS coverage
        FROM net_survival JOIN (SELECT unnest(?, recursive := true)) USING (years)
        WHERE sex = 'female' AND region <> 'all' AND age_group = 'all' AND method <> 'observed'
        GROUP BY ALL ORDER BY ALL
    """
    return project.sql(query, [truths])
