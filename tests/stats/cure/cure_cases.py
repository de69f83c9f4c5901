"""Cases drawn from a known cure model, with Gompertz mortality from other causes."""

import numpy as np

from prevdb._stats.cure.fit import FollowUp
from prevdb._synthetic.curves import WeibullCure

COLON_LIKE = WeibullCure(0.45, 0.5, 0.9, 0.02, -0.015)


def drawn(truth=COLON_LIKE, n=4000, *, years=20, ages=(40, 90), seed=1):
    """Mean age 65 and mean year 2010 make the fit's references those of the truth."""
    random = np.random.default_rng(seed)
    age = random.uniform(*ages, n)
    year = random.uniform(2010 - years / 2, 2010 + years / 2, n)
    other = np.log1p(random.exponential(size=n) * 0.09 / _rate(age)) / 0.09
    death = np.minimum(truth.years_until(random.random(n), age, year), other)
    time = np.minimum(death, 2010 + years / 2 - year)
    days = np.round(time * 365.25).astype(np.int32)
    return FollowUp(days, death == time, _rate(age + time), age, year)


def joined(*parts):
    return FollowUp(*map(np.concatenate, zip(*parts, strict=True)))


def _rate(age):
    return 4e-5 * np.exp(0.09 * age)
