"""Intervals that rest on fitted models: complete prevalence and projections."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from statistics import NormalDist

import polars as pl

from prevdb._synthetic import Bump, Site, WeibullCure, built_in_sites

from .registries import COLON, LAST_DAY, PLAIN, Registries
from .scores import Score, score

_LIFELONG = replace(PLAIN, cases=3_000, seed=3, first_year=2006)
# The scenario, and the age at which the last class starts.
_COMPLETE = {
    "Holds, classes to 100+": (_LIFELONG, 100),
    "Last class 85+": (_LIFELONG, 85),
    "85+, and repeats": (replace(_LIFELONG, repeat_primaries=True), 85),
}

# Onset in mid-life keeps background deaths, whose age effect differs, too few to matter.
_STEADY = Site("steady", "C53.9", Bump(30, 45, 10), WeibullCure(0.6, 0.4, 1, 0.01), male=0)
_FUTURE = replace(PLAIN, cases=2_000, seed=4, future_years=6)
_LUNG = replace(built_in_sites("lung")[0], male=0)
_PROJECTION = {
    "Holds, rising": (replace(_FUTURE, sites=(replace(_STEADY, linear_trend=0.03),)), "spread"),
    "Holds, falling": (replace(_FUTURE, sites=(replace(_STEADY, period_slope=-0.03),)), "spread"),
    "Default, colon": (replace(_FUTURE, sites=(COLON,), repeat_primaries=True), "mid-year"),
    "Default, lung": (replace(_FUTURE, sites=(_LUNG,), repeat_primaries=True), "mid-year"),
}


def complete(n: int, scenarios: Sequence[str] = tuple(_COMPLETE)) -> Iterator[Score]:
    for name in scenarios:
        scenario, last_class = _COMPLETE[name]
        registries = Registries(scenario, n)
        alive = registries.prevalence(LAST_DAY, None)
        settings = (
            f"results = {{ age_groups = {sorted({0, 85, last_class})}, standards = [] }}\n"
            "prevalence = { index_dates = [2020-12-31], durations = [1] }\ncomplete_prevalence = {}"
        )
        with registries.refreshed(settings) as project:
            rows = "complete_prevalence WHERE age_group = 'all'"
            total = registries.beside_truth(project, rows, "persons", alive)
            yield score(name, "All ages, equation 8", total)
            yield score(name, "All ages, equation 12", _with_naive_limits(total))
            for figure, ages in {"Under 65": (0, 64), "85 and over": (85, None)}.items():
                rows = f"complete_prevalence_for_ages({ages[0]}, {ages[1] or 'NULL'}) WHERE true"
                truth = alive.filter(pl.col("age").is_between(ages[0], ages[1] or 120))
                yield score(name, figure, registries.beside_truth(project, rows, "persons", truth))


def projection(n: int, scenarios: Sequence[str] = tuple(_PROJECTION)) -> Iterator[Score]:
    for name in scenarios:
        scenario, diagnoses = _PROJECTION[name]
        registries = Registries(scenario, n)
        # Without a year end to count, no time goes on the back-test.
        settings = (
            "results = { age_groups = [0], standards = [] }\n"
            "prevalence = { index_dates = [2020-12-30], durations = [1, 5] }\n"
            f'projection = {{ until = 2026, diagnoses = "{diagnoses}" }}'
        )
        figures = {
            "Cases, 2026": (
                "projected_incidence WHERE age_group = 'all' AND year = 2026",
                "cases",
                registries.incidence(2026, 2026),
            )
        }
        for years, year in ((1, 2021), (5, 2021), (5, 2026)):
            figures[f"{years}-year prevalence, {year}"] = (
                "projected_prevalence WHERE age_group = 'all' "
                f"AND year(index_date) = {year} AND duration_years = {years}",
                "persons",
                registries.prevalence(date(year, 12, 31), years),
            )
        with registries.refreshed(settings) as project:
            for figure, asked in figures.items():
                found = registries.beside_truth(project, *asked)
                yield score(name, figure, found, is_prediction=True)


def _with_naive_limits(rows: pl.DataFrame) -> pl.DataFrame:
    """Equation 12 has no published limits, so it gets those of equation 8's form."""
    estimate, se = pl.col("estimate"), pl.col("persons_se_naive")
    spread = (NormalDist().inv_cdf(0.975) * se / estimate).exp()
    return rows.with_columns(se=se, lower=estimate / spread, upper=estimate * spread)
