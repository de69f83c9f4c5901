"""The Poisson likelihood of an incidence model, and its maximum for one set of parameters."""

from dataclasses import replace

import numpy as np
from scipy.special import gammaln

from prevdb._stats.arrays import Floats
from prevdb._stats.fitting import Fit, Objective, maximise
from prevdb._stats.incidence.curve import YEARS_PER_SLOPE, decades_in, incidence_form, terms_of
from prevdb._stats.incidence.exposure import Exposure

# The yearly fall and rise in log incidence beyond which a trend cannot have lasted a lifetime.
# A fall is the more dangerous: carried back, it fills the past with cases.
STEEPEST_DRIFTS = (-0.05, 0.08)


def terms_at(names: tuple[str, ...], exposure: Exposure) -> Floats:
    """Return the terms of each single age and year, a row per name."""
    age, born, limits = exposure.age, exposure.birth_year, exposure.age_limits
    if not decades_in(names):
        return terms_of(names, age, born, limits)
    # Those of one age in one year were born in two years, which may lie in two decades.
    return (terms_of(names, age, born - 0.5, limits) + terms_of(names, age, born + 0.5, limits)) / 2


class Likelihood:
    """A model's terms on an exposure, ready for any counts of cases by cell."""

    def __init__(
        self, names: tuple[str, ...], exposure: Exposure, terms: Floats | None = None
    ) -> None:
        self.names = names
        self._exposure = exposure
        self._terms = terms_at(names, exposure) if terms is None else terms
        self._is_power = incidence_form(names) == "power"

    def expected(self, estimates: Floats) -> Floats:
        return self._exposure.by_cell(self._exposure.person_years * self._rates(estimates))

    def objective(self, cases: Floats) -> Objective:
        exposure, terms = self._exposure, self._terms
        sizes = np.diff(exposure.starts, append=len(exposure.age))
        constant = gammaln(cases + 1).sum()

        def evaluate(estimates: Floats) -> tuple[float, Floats, Floats]:
            rates = self._rates(estimates)
            single = exposure.person_years * rates
            expected = np.maximum(exposure.by_cell(single), 1e-200)
            weighted = terms * (single if self._is_power else single * (1 - rates))
            log_slopes = exposure.by_cell(weighted) / expected
            excess = np.repeat(cases / expected - 1, sizes)
            weighted *= excess if self._is_power else excess * (1 - 2 * rates)
            return (
                cases @ np.log(expected) - expected.sum() - constant,
                log_slopes @ (cases - expected),
                weighted @ terms.T - (log_slopes * cases) @ log_slopes.T,
            )

        return evaluate

    def fit(self, cases: Floats, start: Floats, tolerance: float) -> Fit:
        """Return the maximum, with a cohort slope held within STEEPEST_DRIFTS. Raises FitError."""
        objective = self.objective(cases)
        fit = maximise(objective, start, self.names, round(cases.sum()), tolerance=tolerance)
        if "cohort_slope" not in self.names:
            return fit
        slope = float(np.clip(fit["cohort_slope"], *YEARS_PER_SLOPE * np.array(STEEPEST_DRIFTS)))
        return fit if slope == fit["cohort_slope"] else _held(objective, fit, slope, tolerance)

    def _rates(self, estimates: Floats) -> Floats:
        # The floor keeps the arithmetic clear of subnormal numbers, which are very slow.
        predictor = np.maximum(estimates @ self._terms, -200)
        rates: Floats = np.exp(predictor) if self._is_power else 1 / (1 + np.exp(-predictor))
        return rates


def is_slope_held(fit: Fit) -> bool:
    limits = [YEARS_PER_SLOPE * drift for drift in STEEPEST_DRIFTS]
    return "cohort_slope" in fit.names and fit["cohort_slope"] in limits


def _held(objective: Objective, fit: Fit, slope: float, tolerance: float) -> Fit:
    """Refit with the slope fixed. The free fit's covariance stays: the slope is no better known."""
    held = fit.names.index("cohort_slope")
    free = np.arange(len(fit.names)) != held

    def of_the_rest(rest: Floats) -> tuple[float, Floats, Floats]:
        value, gradient, hessian = objective(np.insert(rest, held, slope))
        return value, gradient[free], hessian[np.ix_(free, free)]

    shift = fit.covariance[held] / fit.covariance[held, held] * (slope - fit.estimates[held])
    names = fit.names[:held] + fit.names[held + 1 :]
    rest = maximise(of_the_rest, (fit.estimates + shift)[free], names, 0, tolerance=tolerance)
    estimates = np.insert(rest.estimates, held, slope)
    return replace(fit, estimates=estimates, log_likelihood=rest.log_likelihood)
