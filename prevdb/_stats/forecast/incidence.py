"""Future cases by area and age, with the errors of the fit and of trends changing."""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Flags, Floats
from prevdb._stats.fitting import Fit
from prevdb._stats.forecast.age_pattern import fit_age_pattern
from prevdb._stats.forecast.change import change_loadings
from prevdb._stats.forecast.course import fit_course
from prevdb._stats.forecast.history import History, balanced_exposure, usable_history
from prevdb._stats.status import FITTED, Status


class Forecast(NamedTuple):
    """Expected cases by [area, class, year ahead]. Their own Poisson variance is not included.

    Errors are in cases, with a last axis of independent standard normal sources. `own_errors` are
    independent between forecasts. The sources of `change_errors` depend only on the horizon, so
    forecasts may share them. `year_weights` [year ahead, year] is d ln(total) / d ln(that year's
    cases), through the level and slope. `fit` has the log crude rate that the model gives the last
    usable year (`level`), its yearly `slope` adjusted for age, the series' `roughness`, and its
    `size` in cases a year.
    """

    cases: Floats
    own_errors: Floats
    change_errors: Floats
    year_weights: Floats
    fit: Fit | None
    status: Status


def forecast_incidence(
    cases: Floats, person_years: Floats, future_person_years: Floats, ages: Floats
) -> Forecast:
    """Forecast the years that follow `cases` [area, class, year].

    An area-year without person-years is not used, and an area with no usable year is NaN. `ages`
    are the classes' middles, with NaN for unknown age.
    """
    ages = np.asarray(ages, np.float64)
    history = usable_history(cases, person_years, future_person_years, ages)
    shape, n_years = future_person_years.shape, cases.shape[2]
    if history is None:
        return _flat(np.full(shape, np.nan), n_years, Status.failed("no usable year"))
    if not history.cases.any():
        none = _in_all_areas(0 * history.future_person_years, history.has_area)
        return _flat(none, n_years, Status.simplified("no cases, so none are forecast"))

    pattern = fit_age_pattern(history, balanced_exposure(history), ages)
    expected = (pattern.past * history.person_years).sum(axis=1)
    course = fit_course(history.cases.sum(axis=1), expected, history.past, history.ahead)
    future = history.future_person_years * pattern.future * course.ratios[:, None]
    each = future[..., None]
    own = np.concatenate([each * course.errors[:, None], each * pattern.errors], axis=3)
    change = each * change_loadings(course.fit, history.ahead)

    by_area = np.nansum(future, axis=1)
    shares = by_area / np.maximum(by_area.sum(axis=0), 1e-300)
    year_weights = np.zeros((shape[2], n_years))
    year_weights[:, history.has_year] = np.einsum("ah,aht->ht", shares, course.weights)
    return Forecast(
        _in_all_areas(future, history.has_area),
        _in_all_areas(own, history.has_area),
        _in_all_areas(change, history.has_area),
        year_weights,
        _with_crude_level(course.fit, history, expected, ages),
        FITTED if len(history.past) > 1 else Status.simplified("one usable year, so no trend"),
    )


def _flat(cases: Floats, n_years: int, status: Status) -> Forecast:
    each, horizon = cases[..., None], cases.shape[2]
    change = np.repeat(each, horizon + 1, axis=3)
    return Forecast(cases, each.copy(), change, np.zeros((horizon, n_years)), None, status)


def _in_all_areas(values: Floats, has_area: Flags) -> Floats:
    if has_area.all():
        return values
    spread = np.full((len(has_area), *values.shape[1:]), np.nan)
    spread[has_area] = values
    return spread


def _with_crude_level(fit: Fit, history: History, expected: Floats, ages: Floats) -> Fit:
    """Turn the level from a ratio to the age pattern into a rate."""
    last = history.person_years[..., -1]
    people = last[:, np.isfinite(ages)].sum() or last.sum()
    shift = np.log(expected[:, -1].sum() / people) * (np.array(fit.names) == "level")
    return Fit(fit.names, fit.estimates + shift, fit.covariance, n=fit.n)
