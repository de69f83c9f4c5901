"""Says where a projection is NULL, rests on a simpler model, or is known to run low."""

from collections import defaultdict
from collections.abc import Iterable

from prevdb._analyses.projection.forecast import Forecast
from prevdb._database.models import Model
from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._stats.projection.trend import NO_USUAL_YEAR
from prevdb._stats.status import Outcome
from prevdb._wording import listed

_LARGEST_SHORTFALL = 0.05


def warn_of_nulls(forecast: Forecast) -> None:
    work = forecast.work
    kind, subject = "projection", "The projection"
    if forecast.is_backtest:
        kind, subject = "backtest", f"The back-test, on the data up to {forecast.last_year},"
    longest = max(work.settings.prevalence.durations)
    short: defaultdict[int, list[str]] = defaultdict(list)
    for area, length in forecast.lengths.items():
        if length < longest and area != UNKNOWN:
            short[max(length, 0)].append(area)
    for length, areas in short.items():
        where = "" if areas == [ALL] else f" in {listed(areas)}, and so in the country,"
        if length:
            work.warn(
                f"{kind}_duration_too_long",
                f"{subject} is NULL{where} for durations over {length}, the years for which "
                "survival has been seen.",
            )
        else:
            work.warn(
                f"{kind}_area_not_covered",
                f"{subject} is NULL{where} for want of a registry. In [regions], join an area "
                "without one to a similar area.",
            )
    failed = [model for model in forecast.models if model.status.outcome is Outcome.FAILED]
    if unusual := [model for model in failed if NO_USUAL_YEAR in str(model.status.message)]:
        areas = list(dict.fromkeys(str(model.area) for model in unusual))
        work.warn(
            f"{kind}_no_usual_year",
            f"{subject} is NULL in {listed(areas)}, and so in the country, since every year "
            "registered there is in [registry] unusual_years. In [regions], join it to a similar area.",
        )
    if failed := [model for model in failed if id(model) not in map(id, unusual)]:
        first_year = forecast.trend_starts[ALL]
        areas = [area for area in dict.fromkeys(str(model.area) for model in failed) if area != ALL]
        where = f" in {listed(areas)}" if areas else ""
        work.warn(
            f"{kind}_population_missing",
            f"{subject} is NULL for {_named(failed)}{where}, and for the totals that hold them. "
            f"Give the population of each sex and region from {first_year} to {forecast.until}.",
        )


def warn_of_simpler_models(forecast: Forecast) -> None:
    if forecast.too_steep:
        forecast.work.warn(
            "projection_trend_too_steep",
            f"Incidence changed too steeply to continue for {_named(forecast.too_steep)}, so recent "
            "rates are held; `models` says in which areas and ages. Look for a change in "
            "registration, coding or screening.",
        )
    simpler = [model for model in forecast.models if model.status.outcome is Outcome.SIMPLIFIED]
    if simpler := [model for model in simpler if id(model) not in map(id, forecast.too_steep)]:
        forecast.work.warn(
            "projection_simplified",
            f"For want of cases, deaths or years, {len(simpler)} of the projection's "
            f"{len(forecast.models)} models are simplified: {_named(simpler)}. The status in "
            "`models` says how.",
        )


def warn_of_early_deaths(forecast: Forecast) -> None:
    shortfalls = {
        site: 1 - at_mid_year / over_year
        for site, (at_mid_year, over_year) in forecast.first_year_survivors.items()
        if at_mid_year < (1 - _LARGEST_SHORTFALL) * over_year
    }
    if shortfalls:
        sites = sorted(shortfalls, key=lambda site: -shortfalls[site])
        forecast.work.warn(
            "projection_early_deaths",
            "Pisani's method puts every diagnosis at mid-year, which misses survivors where many "
            "die within months. Projected 1-year prevalence is too low by about so much, and longer "
            f"durations by less: {listed([f'{site} {shortfalls[site]:.0%}' for site in sites])}. "
            'To correct that, set [projection] diagnoses = "spread".',
        )


def _named(models: Iterable[Model]) -> str:
    return listed(list(dict.fromkeys(f"{model.site} ({model.sex})" for model in models)))


def warn_of_delay(work: Work) -> None:
    work.warn(
        "projection_not_delay_adjusted",
        "The projection starts from the cases as reported, without the delay factors. Late "
        "reports lower its last years and its trend, so it may be too low.",
    )
