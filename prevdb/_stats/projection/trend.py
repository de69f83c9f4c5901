"""Incidence trends by age group, and predictions from them (Hakulinen and Dyba; NICER 2017, C.1).

    linear      rate = level_i · (1 + slope · t)
    log_linear  rate = level_i · exp(slope_i · t)
    constant    rate = level_i

Arrays have a row per age group and a column per year. t is the year minus the last one observed.
"""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from prevdb._messages import Count, Message, Text
from prevdb._stats.arrays import Flags, Floats
from prevdb._stats.fitting import Fit, FitError, maximise
from prevdb._stats.status import FITTED, Status

Form = Literal["linear", "log_linear", "constant"]

FITTED_YEARS = 10
NO_USUAL_YEAR = "no usual year"
FEWEST_TREND_YEARS = 5
_RECENT_YEARS = 3
# With 30 cases in ten years, a slope's error alone can double a rate six years ahead.
_FEWEST_CASES = 30
_FEWEST_YEARS_WITH_CASES = 3
# A log-linear rise that would multiply a rate by 2.5 in six years.
_STEEPEST_RISE = 0.15


class Prediction(NamedTuple):
    """Expected cases by group and year, and their derivatives, with parameters on a third axis."""

    cases: Floats
    derivatives: Floats


@dataclass(frozen=True)
class Trend:
    """A fitted trend.

    `fit` holds a level per group, then the slopes, with the Poisson covariance. `slope_groups` has
    a row per group and a column per slope, which is 1 where the slope applies to the group.
    """

    form: Form
    fit: Fit
    slope_groups: Floats
    dispersion: float = 1.0
    status: Status = FITTED
    is_too_steep: bool = False

    @property
    def covariance(self) -> Floats:
        """The parameters' covariance, allowing for overdispersion."""
        return self.dispersion * self.fit.covariance

    def predict(self, person_years: Floats, times: Floats) -> Prediction:
        """Two cells' expected cases have covariance d₁′ · `covariance` · d₂.

        A count yet to be observed adds `dispersion` times its expected cases to its own variance.
        """
        levels, slopes = np.split(self.fit.estimates, [len(self.slope_groups)])
        change, by_slope = _change(self.form, self.slope_groups, slopes, times)
        by_level = (person_years * change)[..., None] * np.eye(len(levels))[:, None]
        at_level = person_years * levels[:, None]
        derivatives = np.concatenate([by_level, at_level[..., None] * by_slope], axis=-1)
        return Prediction(at_level * change, derivatives)


def first_fitted_year(last_year: int, unusual_years: Collection[int]) -> int:
    """Return the first of the last ten years, or an earlier one if five usual years need it."""
    year = last_year + 1 - FITTED_YEARS
    while len(set(range(year, last_year + 1)).difference(unusual_years)) < FEWEST_TREND_YEARS:
        year -= 1
    return year


def years_to_withhold(n_years: int, horizon: int) -> int:
    """Return how many a back-test drops: as many as are projected, if ten years or else five remain."""
    kept = FITTED_YEARS if n_years > FITTED_YEARS else FEWEST_TREND_YEARS
    return max(min(horizon, n_years - kept), 0)


def fit_trend(
    cases: Floats, person_years: Floats, ages: tuple[int, ...], is_usual: Flags | None = None
) -> Trend:
    """Fit the model that suits consecutive years of counts. `ages` are the groups' first ages.

    Only the years that are `is_usual` take part. It raises FitError where there are none, or the
    population is missing.
    """
    is_usual = np.ones(cases.shape[1], bool) if is_usual is None else is_usual
    if len(is_usual) and not is_usual.any():
        raise FitError(NO_USUAL_YEAR)
    cases, person_years = np.where(is_usual, cases, 0), np.where(is_usual, person_years, 0)
    if not (np.isfinite(person_years).all() and (person_years > 0).any()):
        raise FitError("no population")
    notes = []
    if stranded := cases[person_years <= 0].sum():
        notes.append(
            Message(Count(stranded, "g"), " cases at ages with no population are left out")
        )
        cases = np.where(person_years > 0, cases, 0)
    trend, reasons = _choose(cases, person_years, ages, is_usual)
    return replace(trend, status=Status.simplified(*notes, *reasons))


def fit_form(
    form: Form,
    cases: Floats,
    person_years: Floats,
    ages: tuple[int, ...],
    is_flat: Flags | bool = False,
) -> Trend:
    """Fit one model by Fisher scoring, so that the covariance rests on the expected information.

    `is_flat` marks groups that get no log-linear slope.
    """
    times = _times(cases)
    has_cases = cases.sum(axis=1) > 0
    slope_groups, slope_names = _slopes(form, _is_sparse(cases) | is_flat, ages)
    names = (*(f"level_{age}" for age in ages), *slope_names)
    estimates, covariance = np.zeros(len(names)), np.zeros((len(names), len(names)))
    log_likelihood = 0.0
    # A group without cases has its maximum on the boundary: a level of 0, with no variance.
    if has_cases.any():
        inner = _maximum(form, cases[has_cases], person_years[has_cases], slope_groups[has_cases])
        free = np.append(has_cases, np.ones(len(slope_names), bool))
        log_levels, slopes = np.split(inner.estimates, [has_cases.sum()])
        estimates[free] = np.append(np.exp(log_levels), slopes)
        scale = np.append(np.exp(log_levels), np.ones(len(slopes)))
        covariance[np.ix_(free, free)] = inner.covariance * np.outer(scale, scale)
        log_likelihood = inner.log_likelihood or 0.0
    fit = Fit(names, estimates, covariance, log_likelihood, round(cases.sum()))
    trend = Trend(form, fit, slope_groups)

    expected = trend.predict(person_years, times).cases
    used = expected > 0
    df = used.sum() - has_cases.sum() - len(slope_names)
    pearson = ((cases - expected)[used] ** 2 / expected[used]).sum()
    return replace(trend, dispersion=max(1.0, float(pearson / df))) if df > 0 else trend


def _choose(
    cases: Floats, person_years: Floats, ages: tuple[int, ...], is_usual: Flags
) -> tuple[Trend, list[Text]]:
    n_years = int(is_usual.sum())
    if n_years < FEWEST_TREND_YEARS:
        return fit_form("constant", cases, person_years, ages), ["too few years, so mean rates"]
    is_rising = _is_rising(cases, person_years)
    if _is_sparse(cases.sum(axis=0, keepdims=True) if is_rising else cases).all():
        return fit_form("constant", cases, person_years, ages), ["too few cases, so mean rates"]
    # After too steep a change the mean of all years is out of date, and a curve would explode.
    is_recent = is_usual & (is_usual.cumsum() > n_years - _RECENT_YEARS)
    instead = f"rates of the last {_RECENT_YEARS} {'years' if is_usual.all() else 'usual years'}"
    is_short = len(is_usual) < FITTED_YEARS
    reasons: list[Text] = [f"a trend from only {n_years} years"] if is_short else []
    try:
        trend = fit_form("linear" if is_rising else "log_linear", cases, person_years, ages)
        is_steep = trend.slope_groups @ trend.fit.estimates[len(ages) :] > _STEEPEST_RISE
        if is_rising or not is_steep.any():
            return trend, reasons
        kept = is_recent | ~is_steep[:, None]
        trend = fit_form("log_linear", cases * kept, person_years * kept, ages, is_steep)
        starts = ", ".join(map(str, np.compress(is_steep, ages)))
        reasons.append(f"too steep a rise in the age groups from {starts}, so their mean {instead}")
    except FitError as error:
        trend = fit_form("constant", cases[:, is_recent], person_years[:, is_recent], ages)
        reason = "a linear trend would make rates negative" if is_rising else error.reason
        reasons = [Message(reason, f", so the mean {instead}")]
    return replace(trend, is_too_steep=True), reasons


def _times(cases: Floats) -> Floats:
    return np.arange(1.0 - cases.shape[1], 1.0)


def _is_rising(cases: Floats, person_years: Floats) -> bool:
    """Tell whether cases fall later than they would at constant rates, so ageing is no rise."""
    exposure = person_years.sum(axis=1, keepdims=True)
    at_mean = cases.sum(axis=1, keepdims=True) * person_years / np.where(exposure > 0, exposure, 1)
    return bool(((cases - at_mean) @ _times(cases)).sum() > 1e-9 * cases.sum())


def _is_sparse(cases: Floats) -> Flags:
    is_rare = cases.sum(axis=1) < _FEWEST_CASES
    is_sparse: Flags = is_rare | (np.count_nonzero(cases, axis=1) < _FEWEST_YEARS_WITH_CASES)
    return is_sparse


def _slopes(form: Form, is_flat: Flags, ages: tuple[int, ...]) -> tuple[Floats, list[str]]:
    if form == "linear":
        return np.ones((len(ages), 1)), ["slope"]
    sloping = np.flatnonzero(~is_flat & (form == "log_linear"))
    return np.eye(len(ages))[:, sloping], [f"slope_{ages[group]}" for group in sloping]


def _change(
    form: Form, slope_groups: Floats, slopes: Floats, times: Floats
) -> tuple[Floats, Floats]:
    """Return each rate over its level, and the derivatives of that by the slopes."""
    design = slope_groups[:, None] * np.asarray(times)[:, None]
    if form == "linear":
        return 1 + design @ slopes, design
    change = np.exp(design @ slopes)
    return change, design * change[..., None]


def _maximum(form: Form, cases: Floats, person_years: Floats, slope_groups: Floats) -> Fit:
    """Fit the logarithms of the levels, and the slopes. The likelihood omits its constant."""
    n_groups, n_slopes = slope_groups.shape
    times, counts = _times(cases), cases.ravel()
    by_level = np.repeat(np.eye(n_groups), len(times), axis=0)

    def objective(estimates: Floats) -> tuple[float, Floats, Floats]:
        change, by_slope = _change(form, slope_groups, estimates[n_groups:], times)
        rates = (np.exp(estimates[:n_groups, None]) * change).ravel()
        expected = rates * person_years.ravel()
        scores = np.hstack([by_level, (by_slope / change[..., None]).reshape(len(rates), n_slopes)])
        # A negative rate gives NaN, even where there are no cases.
        value = float(counts @ np.log(rates) - expected.sum())
        return value, (counts - expected) @ scores, -(scores.T * expected) @ scores

    start = np.append(np.log(cases.sum(axis=1) / person_years.sum(axis=1)), np.zeros(n_slopes))
    return maximise(objective, start, (), 0)
