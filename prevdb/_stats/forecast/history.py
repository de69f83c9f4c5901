"""The past cases and person-years that a forecast uses."""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Flags, Floats

_MOST_YEARS = 20
# Of the population, in a class that is never given one. The class's own rate makes up for it.
_NOMINAL_SHARE = 0.01
_BALANCING_ROUNDS = 4


class History(NamedTuple):
    """Arrays are [area, class, year]. Time is in years from the last usable one."""

    cases: Floats
    person_years: Floats
    future_person_years: Floats
    past: Floats
    ahead: Floats
    has_area: Flags
    has_year: Flags


def usable_history(
    cases: Floats, person_years: Floats, future_person_years: Floats, ages: Floats
) -> History | None:
    """Keep each area's latest usable years, and drop the areas and years that are left empty."""
    has_age = np.isfinite(ages)
    # The class of unknown age repeats the others' people, unless it is the only class.
    has_people = has_age | ~has_age.any()
    person_years = np.where(person_years > 0, person_years, 0.0)
    is_used = np.asarray(person_years[:, has_people].any(axis=1) & np.isfinite(cases).any(axis=1))
    is_used &= np.cumsum(is_used[:, ::-1], axis=1)[:, ::-1] <= _MOST_YEARS
    has_area, has_year = np.asarray(is_used.any(axis=1)), np.asarray(is_used.any(axis=0))
    if not has_area.any():
        return None
    cases = np.where(is_used[:, None] & (cases > 0), cases, 0.0)[has_area][..., has_year]
    person_years = (person_years * is_used[:, None])[has_area][..., has_year]
    person_years, future = _filled(cases, person_years, future_person_years[has_area], has_people)
    years = np.flatnonzero(has_year).astype(float)
    ahead = len(has_year) - years[-1] + np.arange(future.shape[2])
    return History(cases, person_years, future, years - years[-1], ahead, has_area, has_year)


def balanced_exposure(history: History) -> Floats:
    """Return person-years times each area's and year's relative risk, adjusted for age."""
    cases, exposure = history.cases, history.person_years.copy()
    by_age, by_area, by_year = cases.sum((0, 2)), cases.sum((1, 2)), cases.sum((0, 1))
    for _ in range(_BALANCING_ROUNDS):
        rates = by_age / np.maximum(exposure.sum((0, 2)), 1e-300)
        expected = rates @ exposure
        areas = ((by_area + 0.5) / (expected.sum(axis=1) + 0.5))[:, None]
        years = (by_year + 0.5) / ((expected * areas).sum(axis=0) + 0.5)
        exposure *= (areas * years)[:, None]
    return exposure


def _filled(
    cases: Floats, past: Floats, future: Floats, has_people: Flags
) -> tuple[Floats, Floats]:
    """Give a class that has cases but no person-years its usual share of the population."""
    is_lacking = ((cases > 0) & (past == 0)).any(axis=2, keepdims=True)
    both = np.concatenate([past, future], axis=2)
    is_gap = np.isnan(both) | (is_lacking & (both == 0))
    if is_gap.any():
        both = np.nan_to_num(both)
        totals = both[:, has_people].sum(axis=1, keepdims=True)
        known, among = both.sum(axis=2), (totals * (both > 0)).sum(axis=2)
        with np.errstate(divide="ignore", invalid="ignore"):
            anywhere = np.nan_to_num(known.sum(axis=0) / among.sum(axis=0), nan=_NOMINAL_SHARE)
            shares = np.where(among > 0, known / among, anywhere)
        both = np.where(is_gap, totals * shares[..., None], both)
    is_unknown = np.isnan(future).all(axis=1, keepdims=True)
    both[:, ~has_people & (cases.sum((0, 2)) == 0)] = 0
    return both[..., : past.shape[2]], np.where(is_unknown, np.nan, both[..., past.shape[2] :])
