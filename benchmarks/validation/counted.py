"""Intervals of weighted counts: standardised, national and delay-adjusted."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import polars as pl

from prevdb._synthetic import PARTLY_COVERED

from .registries import LAST_DAY, PLAIN, Registries
from .scores import Score, score

# The European standard of 2013, per 100,000, in five-year classes to 90+.
_EUROPE = [5000, 5500, 5500, 5500, 6000, 6000, 6500, 7000, 7000, 7000, 7000, 6500, 6000, 5500]
_EUROPE += [5000, 4000, 2500, 1500, 1000]
_FIVE_YEARS = "prevalence = { index_dates = [2020-12-31], durations = [5] }\n"
_STANDARD = 'results.age_groups = [0]\nresults.standards = ["europe2013"]\n'
_IN_EUROPE = "standard = 'europe2013'"


def standardised(n: int, sizes: Sequence[int] = (60, 1_000)) -> Iterator[Score]:
    for size in sizes:
        registries = Registries(replace(PLAIN, cases=size, seed=size), n)
        alive = _weighted(registries, registries.prevalence(LAST_DAY, 5), [2020, 2021], 2)
        figures = {
            "5-year prevalence": ("prevalence_standardised", alive),
            "Rate, 2020": ("incidence_rates_for_years(2020, 2020)", _rate(registries, 2020)),
            "Rate, 2016-2020": ("incidence_rates_for_years(2016, 2020)", _rate(registries, 2016)),
        }
        for name, interval in {"Fay-Feuer": "fay_feuer", "Tiwari": "tiwari"}.items():
            settings = f'{_FIVE_YEARS}{_STANDARD}results.rate_interval = "{interval}"'
            with registries.refreshed(settings) as project:
                for figure, (view, truth) in figures.items():
                    rows = f"{view} WHERE {_IN_EUROPE}"
                    found = registries.beside_truth(project, rows, "per_100k", truth)
                    yield score(f"{size:,} cases, {name}", figure, found)


def national(n: int, scenarios: Sequence[str] = ("Holds", "Repeats, 30% lost")) -> Iterator[Score]:
    holds = replace(PLAIN, cases=1_000, seed=2, regions=PARTLY_COVERED)
    choices = {
        "Holds": holds,
        "Repeats, 30% lost": replace(holds, repeat_primaries=True, lost_share=0.3),
    }
    groups = {"all": (0, 120), "0-34": (0, 34), "35-49": (35, 49), "80+": (80, 120)}
    settings = _FIVE_YEARS + "results = { age_groups = [0, 35, 50, 65, 80], standards = [] }"
    for name in scenarios:
        registries = Registries(choices[name], n)
        alive = registries.prevalence(LAST_DAY, 5)
        with registries.refreshed(settings) as project:
            for group, ages in groups.items():
                rows = f"national_prevalence WHERE area = 'all' AND age_group = '{group}'"
                truth = alive.filter(pl.col("age").is_between(*ages))
                found = registries.beside_truth(project, rows, "persons", truth)
                yield score(name, f"5-year, ages {group}".replace("ages all", "all ages"), found)


def delay(n: int, sizes: Sequence[int] = (100, 2_000)) -> Iterator[Score]:
    settings = _STANDARD + "prevalence = { index_dates = [2020-12-31], durations = [1, 5] }\n"
    for size in sizes:
        registries = Registries(replace(PLAIN, cases=size, seed=size, late_reports=True), n)
        latest, pooled = _rate(registries, 2020), _rate(registries, 2016)
        rates = f"WHERE year = 2020 AND {_IN_EUROPE}"
        figures = {
            "Rate, 2020, unadjusted": (f"incidence_rates {rates}", "per_100k", latest),
            "Rate, 2020": (f"delay_adjusted_rates {rates}", "per_100k", latest),
            "Rate, 2016-2020": (
                f"delay_adjusted_rates_for_years(2016, 2020) WHERE {_IN_EUROPE}",
                "per_100k",
                pooled,
            ),
        }
        for years in (1, 5):
            figures[f"{years}-year prevalence"] = (
                f"delay_adjusted_prevalence WHERE age_group = 'all' AND duration_years = {years}",
                "persons",
                registries.prevalence(LAST_DAY, years),
            )
        with registries.refreshed(settings + "delay = {}") as project:
            for figure, asked in figures.items():
                yield score(f"{size:,} cases", figure, registries.beside_truth(project, *asked))


def _rate(registries: Registries, from_year: int) -> pl.DataFrame:
    cases = registries.incidence(from_year, LAST_DAY.year)
    return _weighted(registries, cases, range(from_year, LAST_DAY.year + 1), 1)


def _weighted(
    registries: Registries, truth: pl.DataFrame, years: Sequence[int], divisor: int
) -> pl.DataFrame:
    """Weight true counts into a standardised rate, among those years' women over `divisor`."""
    age_class = (pl.col("age") // 5).clip(upper_bound=len(_EUROPE) - 1)
    women = registries.women.filter(pl.col("year").is_in(list(years)))
    people = women.group_by(age_class).agg(pl.col("population").sum() / divisor).sort("age")
    weights = pl.Series(_EUROPE) / people["population"]
    return truth.with_columns(pl.col("count") * pl.lit(weights).gather(age_class))
