"""Decides whether the cohort term should be a level per decade of birth, or a line.

Beside a smooth age curve, decades also soak up that curve's misfit. Where a cancer strikes both
children and the old, they can then multiply the modelled survivors. So they are judged within age
classes, where only a change over the years can speak for them.
"""

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.fitting import Fit, FitError, maximise
from prevdb._stats.incidence.exposure import Exposure
from prevdb._stats.incidence.likelihood import terms_at

# A decade with fewer cases, or a smaller share of them, joins the nearest.
_DECADE_CASES, _DECADE_SHARE = 50, 0.01
_FEWEST_DECADES = 3
# Decades must beat the line's AIC by this much, since they carry no trend into unseen cohorts.
_MARGIN = 6


def better_decades(exposure: Exposure, counts: Floats) -> tuple[str, ...]:
    """Return the names of the decades' levels; none unless they fit clearly better than a line."""
    by_decade = np.bincount((exposure.birth_year // 10).astype(int), exposure.spread(counts))
    kept = np.flatnonzero(by_decade >= max(_DECADE_CASES, _DECADE_SHARE * counts.sum()))
    if len(kept) < _FEWEST_DECADES:
        return ()
    names = tuple(f"cohort_{10 * decade}" for decade in kept)
    try:
        line = _within_classes(exposure, counts, terms_at(("cohort_slope",), exposure))
        levels = _within_classes(exposure, counts, terms_at(names, exposure)[1:])
    except FitError:
        return ()
    return names if levels.aic < line.aic - _MARGIN else ()


def _within_classes(exposure: Exposure, counts: Floats, terms: Floats) -> Fit:
    """Fit how each age class's cases are shared among the years, which leaves its level free."""
    person_years = exposure.by_cell(exposure.person_years)
    terms = exposure.by_cell(terms * exposure.person_years) / person_years
    age_class = np.unique(np.nonzero(exposure.is_used)[1], return_inverse=True)[1]
    totals = np.bincount(age_class, counts)

    def objective(estimates: Floats) -> tuple[float, Floats, Floats]:
        weights = person_years * np.exp(estimates @ terms)
        shares = weights / np.bincount(age_class, weights)[age_class]
        means = np.array([np.bincount(age_class, row) for row in terms * shares])
        centred = terms - means[:, age_class]
        information = (centred * (shares * totals[age_class])) @ centred.T
        return float(counts @ np.log(shares)), centred @ counts, -information

    return maximise(objective, np.zeros(len(terms)), (), 0, longest_step=2, tolerance=0.01)
