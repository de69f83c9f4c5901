"""Fits the incidence models that the data can bear, and picks one by AIC."""

from collections.abc import Iterator

import numpy as np

from prevdb._messages import Count, Message, Text
from prevdb._stats.arrays import Floats
from prevdb._stats.fitting import Attempt, Fit, FitError
from prevdb._stats.incidence.cohorts import better_decades
from prevdb._stats.incidence.curve import (
    AGE_LIMITS,
    AGE_TERMS,
    LINE,
    YEARS_PER_SLOPE,
    decades_in,
    incidence_form,
    log_incidence,
)
from prevdb._stats.incidence.exposure import Exposure
from prevdb._stats.incidence.likelihood import (
    STEEPEST_DRIFTS,
    Likelihood,
    is_slope_held,
    terms_at,
)
from prevdb._stats.remembering import remembered
from prevdb._stats.status import Status

_FEWEST_CASES = 10
_CASES_PER_PARAMETER = 10
# A trend is carried back for a lifetime, so it needs this many years, and this precision per year.
_TREND_YEARS, _TREND_SE = 5, 0.02
# A population with a wider class, or an open class that starts earlier, leaves the curve's shape open.
_WIDEST_CLASS, _OPEN_FROM = 15, 75
# In squared standard errors: enough to compare fits or for a resample; and for the published fit.
_ROUGH, _EXACT = 1e-2, 1e-13
# Below this the power's integral from birth is ruled by the first days of life, or diverges.
_LOWEST_POWER = -0.5
# Zeros alone can drive a polynomial down without limit, until the index cannot be integrated.
_LOWEST_LOG_RATE = -5000
# As a share of the lifetime risk.
_NEGLIGIBLE = 0.002


@remembered
def fit_incidence(exposure: Exposure, cases: Floats, form: str = "auto") -> Attempt:
    """`cases` has a row per year and a column per age class. `form` is auto, power or polynomial."""
    counts = cases[exposure.is_used]
    if not len(counts):
        return Attempt.failed("no population for the registry's years")
    if counts.sum() < _FEWEST_CASES:
        return Attempt.failed(
            Message("fewer than ", Count(_FEWEST_CASES), " cases of known age and population")
        )
    n_classes = int(np.count_nonzero((cases * exposure.is_used).sum(axis=0)))
    if n_classes < 2:
        return Attempt.failed("all cases lie in one age class of the population")

    notes = _shortcomings(exposure, cases)
    forms = ("power", "polynomial") if form == "auto" else (form,)
    search = _Search(exposure, counts, n_classes)
    no_trend = _why_no_trend(exposure, counts)
    fit = None
    if not no_trend:
        decades = better_decades(exposure, counts)
        fit = (search.best(forms, decades) if decades else None) or search.best(forms, LINE)
    if fit is None:
        notes.append(Message("no cohort term (", no_trend or search.fault, ")"))
        fit = search.best(forms, ("intercept",))
    if fit is None:
        return Attempt.failed(search.fault)
    if is_slope_held(fit):
        drift = fit["cohort_slope"] / YEARS_PER_SLOPE
        notes.append(f"the cohort trend is held at {drift:+.0%} a year, being too steep to last")
    return Attempt(fit, incidence_form(fit.names), Status.simplified(*notes))


def free_part(fit: Fit) -> tuple[tuple[str, ...], Floats]:
    """Return the names and estimates of a fitted model without its constants, which come last."""
    names = tuple(name for name in fit.names if name not in AGE_LIMITS)
    return names, fit.estimates[: len(names)]


def refit_incidence(likelihood: Likelihood, counts: Floats, like: Fit) -> Fit:
    """Fit the same model to a resample's counts by cell. Raises FitError."""
    if not counts.any():
        raise FitError("no cases")
    fit = likelihood.fit(counts, free_part(like)[1], _ROUGH)
    return fit.with_constants(**{name: like[name] for name in like.names if name in AGE_LIMITS})


class _Search:
    """`fault` is why the last candidate that failed did so."""

    def __init__(self, exposure: Exposure, counts: Floats, n_classes: int) -> None:
        self._exposure, self._counts = exposure, counts
        self._highest_degree = min(len(AGE_TERMS), n_classes - 1)
        self._youngest_case = exposure.age[exposure.spread(counts) > 0].min()
        self.fault: Text = "no convergence"

    def best(self, forms: tuple[str, ...], cohort: tuple[str, ...]) -> Fit | None:
        found = [candidate for form in forms for candidate in self._candidates(form, cohort)]
        for rough, likelihood in sorted(found, key=lambda candidate: candidate[0].aic):
            try:
                fit = likelihood.fit(self._counts, rough.estimates, _EXACT)
                if incidence_form(fit.names) == "polynomial":
                    limits = zip(AGE_LIMITS, self._exposure.age_limits, strict=True)
                    fit = fit.with_constants(**dict(limits))
                self._check(fit)
            except FitError as error:
                self.fault = error.reason
            else:
                return fit
        return None

    def _candidates(self, form: str, cohort: tuple[str, ...]) -> Iterator[tuple[Fit, Likelihood]]:
        """Yield a fit for each degree, each started from the one before."""
        exposure, counts = self._exposure, self._counts
        spare = max(1, int(counts.sum()) // _CASES_PER_PARAMETER - len(cohort))
        ages = ("age_power",) if form == "power" else AGE_TERMS[: min(self._highest_degree, spare)]
        names = cohort + ages
        terms = terms_at(names, exposure)
        level = np.log(counts.sum() / exposure.person_years.sum())
        start = np.array([0 if name in ("cohort_slope", *ages) else level for name in names], float)
        for size in range(len(cohort) + 1, len(names) + 1):
            likelihood = Likelihood(names[:size], exposure, terms[:size])
            try:
                fit = likelihood.fit(counts, start[:size].copy(), _ROUGH)
            except FitError as error:
                self.fault = error.reason
            else:
                start[:size] = fit.estimates
                yield fit, likelihood

    def _check(self, fit: Fit) -> None:
        """Raise FitError if the curve cannot be trusted outside the data, where the index needs it."""
        if decades := decades_in(fit.names):
            levels = [fit[f"cohort_{decade}"] for decade in decades]
            drifts = np.diff(levels) / np.diff(decades)
            if drifts.min() < STEEPEST_DRIFTS[0] or drifts.max() > STEEPEST_DRIFTS[1]:
                raise FitError("the cohort trend is too steep to last")
        if "age_power" in fit.names:
            if fit["age_power"] < _LOWEST_POWER:
                raise FitError("the power of age explodes towards birth")
            return
        ages = np.arange(0.125, self._exposure.age_limits[1], 0.25)
        log_rates = log_incidence(fit, ages, np.array(self._exposure.birth_year.mean()))[0]
        if log_rates.min() < _LOWEST_LOG_RATE:
            raise FitError("the polynomial plunges outside the ages with cases")
        # Below the youngest case, the curve may turn up again only if that adds next to nothing.
        rates = np.exp(log_rates)
        youngest = rates[ages <= self._youngest_case][::-1]
        rise = youngest - np.minimum.accumulate(youngest)
        if self._youngest_case > 1 and rise.sum() > _NEGLIGIBLE * rates[ages < 85].sum():
            raise FitError("the polynomial explodes below the ages with cases")


def _why_no_trend(exposure: Exposure, counts: Floats) -> str | None:
    if np.count_nonzero(exposure.is_used.any(axis=1)) < _TREND_YEARS:
        return f"fewer than {_TREND_YEARS} years of cases and population"
    # The information on a yearly trend is the number of cases times the variance of their years.
    variance = np.cov(exposure.year, aweights=exposure.person_years, ddof=0)
    if counts.sum() * variance < _TREND_SE**-2:
        return "too few cases to show a trend"
    return None


def _shortcomings(exposure: Exposure, cases: Floats) -> list[Text]:
    notes: list[Text] = []
    if left_out := round(cases[~exposure.is_used].sum()):
        notes.append(
            Message(Count(left_out), " cases are left out, in years or ages without a population")
        )
    if exposure.cuts[-1] < _OPEN_FROM or np.diff(exposure.cuts).max() > _WIDEST_CLASS:
        notes.append("the population's age classes are too wide to show the curve's whole shape")
    return notes
