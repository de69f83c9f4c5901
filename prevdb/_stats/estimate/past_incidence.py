"""Incidence as a spline in age with a drift, for the years before the registry.

ln rate = spline(age) + drift · (year − last year)/10
"""

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.completeness.index import Curve
from prevdb._stats.fitting import Fit, maximise, poisson_likelihood
from prevdb._stats.priors import Prior, bends
from prevdb._stats.remembering import remembered
from prevdb._stats.splines import knot_basis

_KNOTS = np.array([2.0, 10, 20, 30, 40, 50, 60, 70, 80, 92])
_NAMES = (*(f"age_{int(age)}" for age in _KNOTS), "drift")
_OLDEST = 95
# Per decade.
_BEND_SD = 1.0
# Per decade, as in CI5plus: how lasting drifts are spread, and how far one year's change strays.
_USUAL_DRIFT, _LASTING_VARIANCE, _PASSING_VARIANCE = 0.08, 0.03, 0.08


@remembered
def fit_past_incidence(cases: Floats, person_years: Floats, ages: Floats, end: float) -> Fit:
    """Both arrays are by age and year, up to the decimal year `end`. Without person-years a cell
    is left out. Raises FitError.
    """
    age, year = np.nonzero(person_years > 0)
    n, exposure = cases[age, year], person_years[age, year]
    design = _terms(ages[age], year + 0.5 - cases.shape[1])
    unit = np.eye(len(_NAMES))
    drift = unit[-1], _USUAL_DRIFT, _drift_sd(n.sum(), person_years.sum(axis=0))
    prior = Prior.of([(bends(unit[:-1], _KNOTS / 10), 0.0, _BEND_SD), drift])
    crude = np.log((cases.sum(axis=1) + 0.5) / np.maximum(person_years.sum(axis=1), 1))
    start = np.append(np.interp(_KNOTS, ages, crude), 0)
    objective = prior.added_to(poisson_likelihood(design, n, exposure))
    fit = maximise(objective, start, _NAMES, round(n.sum()), longest_step=2, tolerance=1e-9)
    return fit.with_constants(reference_year=end)


def past_incidence_curve(fit: Fit) -> Curve:
    def log_rate(fit: Fit, age: Floats, birth_year: Floats) -> tuple[Floats, Floats]:
        terms = _terms(age, birth_year + age - fit["reference_year"])
        terms = np.concatenate([terms, np.zeros((*age.shape, 1))], axis=-1)
        return terms @ fit.estimates, terms

    return Curve(fit, log_rate)


def at_one_level(cases: Floats, person_years: Floats) -> Floats:
    """Weight person-years, by area, age and year, by their area's risk, and add up the areas.

    Otherwise an area of high risk whose registry starts late would read as a rising trend.
    """
    weighted = person_years
    for _ in range(8):
        rates = cases.sum(axis=0) / np.maximum(weighted.sum(axis=0), 1e-9)
        expected = np.sum(person_years * rates, axis=(1, 2), keepdims=True)
        risks = cases.sum(axis=(1, 2), keepdims=True) / np.maximum(expected, 1e-9)
        weighted = person_years * risks
    total: Floats = weighted.sum(axis=0)
    return total


def _drift_sd(n_cases: float, person_years: Floats) -> float:
    """Return the prior SD that keeps only the lasting part of the drift seen in these years.

    However many the cases, part of a few years' slope is passing, and says nothing of earlier ones.
    """
    decades = np.arange(len(person_years)) / 10
    information = n_cases * np.cov(decades, aweights=person_years, ddof=0)
    passing = _PASSING_VARIANCE / np.count_nonzero(person_years)
    return float(np.sqrt(_LASTING_VARIANCE / (1 + passing * information)))


def _terms(age: Floats, years_since: Floats) -> Floats:
    ages = knot_basis(np.minimum(age, _OLDEST), _KNOTS)
    return np.concatenate([ages, years_since[..., None] / 10], axis=-1)
