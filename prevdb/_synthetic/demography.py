"""Births and background mortality, in closed form. Sex is an index into SEXES; time is in years.

The hazard is Gompertz-Makeham, and its Gompertz part falls by 1% each calendar year.
"""

import numpy as np

from prevdb._stats.arrays import Floats, Integers
from prevdb._synthetic.curves import REFERENCE_YEAR

SEXES = ("male", "female")
MAX_AGE = 110

_ACCIDENTS = 0.0004
_GOMPERTZ_LEVELS = np.array([2.2e-5, 1.3e-5])
_AGEING = 0.1
_IMPROVEMENT = 0.01
_COHORT_AGEING = _AGEING - _IMPROVEMENT
_BIRTH_GROWTH = 0.002


def background_rate(sex: Integers, age: Floats, year: Floats) -> Floats:
    return _ACCIDENTS + _gompertz(sex, age, year)


def living(sex: Integers, age: Floats, year: Floats) -> Floats:
    """Return the people alive per year of age, where one of each sex is born in 2010."""
    birth = year - age
    ageing = _gompertz(sex, age, year) * -np.expm1(-_COHORT_AGEING * age) / _COHORT_AGEING
    alive = np.exp(_BIRTH_GROWTH * (birth - REFERENCE_YEAR) - _ACCIDENTS * age - ageing)
    return np.where(age < MAX_AGE, alive, 0)


def draw_background_death(
    rng: np.random.Generator, sex: Integers, birth: Floats, alive_at: Floats
) -> Floats:
    """Return when people alive at `alive_at` would die without cancer, before age 110."""
    hazard = _gompertz(sex, alive_at - birth, alive_at)
    of_age = np.log1p(rng.exponential(size=len(sex)) * _COHORT_AGEING / hazard) / _COHORT_AGEING
    of_accident = rng.exponential(1 / _ACCIDENTS, len(sex))
    oldest = np.maximum(birth + MAX_AGE - 0.01, alive_at)
    return np.minimum(alive_at + np.minimum(of_age, of_accident), oldest)


def _gompertz(sex: Integers, age: Floats, year: Floats) -> Floats:
    level: Floats = _GOMPERTZ_LEVELS[sex]
    return level * np.exp(_AGEING * age - _IMPROVEMENT * (year - REFERENCE_YEAR))
