"""Works out how many cells a refresh would count, from the labels and the settings alone."""

from datetime import timedelta

from prevdb import _sizes
from prevdb._declarations.work import Work
from prevdb._settings.model import Settings
from prevdb._sizes import Axis, require_within

SIZE_SETTINGS = (
    *("registry", "index_dates", "results.age_groups", "prevalence.durations"),
    *("prevalence.bootstrap", "complete_prevalence", "projection", "delay"),
    "resources.limit_factor",
)
_MOST_REGIONS = 5_000
_MOST_DATES = 500
_MOST_STRATA = 250_000
_MOST_CELLS = 100_000_000
_MOST_RESAMPLED_CELLS = 2_000_000_000
_MOST_REFITS = 200_000
_MOST_ESTIMATED_CELLS = 50_000_000
_MOST_CELLS_OF_A_SITE = 2_000_000
_FEWEST_ESTIMATED_AGES = 21  # five-year classes, whatever the age groups


def refuse_too_many_cells(work: Work) -> None:
    settings = work.settings
    n_sexes, n_regions, n_areas, n_sites = work.sql.rows("FROM label_counts")[0]
    sexes, sites = _sizes.sexes(n_sexes), _sizes.sites(n_sites)
    categories = _sizes.categories(dict(work.sql.rows("FROM category_counts")))
    strata = [sexes, _sizes.regions(n_regions + 1), sites, categories]
    ages = _sizes.age_groups(len(settings.results.age_groups) + 1)
    counted = _durations_by_date(settings)
    dates = _sizes.dates(len(counted))
    per_date = sum(counted) / len(counted) if counted else 0
    with_bands = _sizes.durations(2 * per_date, "durations and bands")
    resamples = Axis(settings.prevalence.bootstrap, "resamples", "[prevalence] bootstrap", 100)

    def require(limit: int, what: str, *axes: Axis) -> None:
        require_within(limit, settings.resources.limit_factor, what, axes)

    require(_MOST_REGIONS, "regions", _sizes.regions(n_regions))
    require(_MOST_DATES, "index dates", _sizes.dates(len(settings.index_dates)))
    require(_MOST_STRATA, "strata", *strata)
    require(_MOST_CELLS, "cells to count", *strata, ages, dates, with_bands)
    resampled = (*strata, ages, dates, _sizes.durations(per_date), resamples)
    require(_MOST_RESAMPLED_CELLS, "resamples of cells", *resampled)

    if complete := settings.complete_prevalence:
        refits = Axis(complete.bootstrap, "resamples", "[complete_prevalence] bootstrap", 100)
        require(_MOST_REFITS, "models to refit", _sizes.sexes(n_sexes - 1), sites, refits)
    if complete or settings.projection or settings.delay or n_areas:
        of_a_site = _estimate_axes(settings, n_sexes, n_areas)
        require(_MOST_CELLS_OF_A_SITE, "cells in the estimate of each site", *of_a_site)
        require(_MOST_ESTIMATED_CELLS, "cells to estimate", sites, *of_a_site)


def _durations_by_date(settings: Settings) -> list[int]:
    """Return how many durations the registry's years cover, on each date that has any."""
    registry, durations = settings.registry, settings.prevalence.durations
    spans = (
        (day + timedelta(days=1)).year - registry.first_year
        for day in settings.index_dates
        if day <= registry.last_day
    )
    return [n for span in spans if (n := sum(years <= span for years in durations))]


def _estimate_axes(settings: Settings, n_sexes: int, n_areas: int) -> list[Axis]:
    dates = _sizes.dates(len(settings.index_dates))
    if settings.projection:
        horizon = settings.projection.until - settings.registry.last_year
        dates = Axis(dates.size + horizon, "dates", f"{dates.source} and [projection] until", 15)
    return [
        _sizes.sexes(n_sexes),
        Axis(n_areas + 1, "areas", "the area column of [regions]", 8),
        _sizes.age_groups(max(len(settings.results.age_groups) + 1, _FEWEST_ESTIMATED_AGES)),
        dates,
        _sizes.durations(len(settings.prevalence.durations) + 1),
    ]
