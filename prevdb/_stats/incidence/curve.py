"""The incidence curves of the completeness index. The parameters' names tell the form.

    power        I(t) = exp(cohort term) · (t/50)^age_power
    polynomial   logit I(t) = cohort term + Σ age_j · u^j,   u = (t − 50)/25

The cohort term is a level per decade of birth (`cohort_1930`; other decades take the nearest, the
earlier of two), or `intercept` and `cohort_slope`, per 25 years from 1950. A polynomial is held
flat below the constant `youngest_age` and above `oldest_age`, if it has them.
"""

import re
from collections.abc import Sequence

import numpy as np
from scipy.special import expit

from prevdb._stats.arrays import Floats, Integers, nearest
from prevdb._stats.completeness.index import Curve
from prevdb._stats.fitting import Fit, NameFault

AGE_TERMS = tuple(f"age_{degree}" for degree in range(1, 7))
AGE_LIMITS = ("youngest_age", "oldest_age")
LINE = ("intercept", "cohort_slope")
YEARS_PER_SLOPE = 25

_DECADE = re.compile(r"cohort_([12][0-9]{2}0)")


def incidence_form(names: Sequence[str]) -> str:
    return "power" if "age_power" in names else "polynomial"


def incidence_curve(fit: Fit) -> Curve:
    kinks = tuple(fit[name] for name in AGE_LIMITS if name in fit.names)
    return Curve(fit, log_incidence, kinks, _log_rate)


def _log_rate(fit: Fit, age: Floats, birth_year: Floats) -> Floats:
    """Return log_incidence's first result, without a matrix of terms."""
    value = dict(zip(fit.names, fit.estimates, strict=True))
    if decades := decades_in(fit.names):
        levels = np.array([value[f"cohort_{decade}"] for decade in decades])
        predictor: Floats = levels[_decade_of(birth_year, decades)]
    else:
        slope = value.get("cohort_slope", 0) / YEARS_PER_SLOPE
        predictor = value.get("intercept", 0) + slope * (birth_year - 1950)
    if "age_power" in value:
        return predictor + fit["age_power"] * np.log(age / 50)
    u = (np.clip(age, *age_limits(fit)) - 50) / 25
    polynomial = np.zeros(u.shape)
    for name in reversed(AGE_TERMS):
        if name in value:
            polynomial += value[name]
        polynomial *= u
    return _log_expit(predictor + polynomial)


def _log_expit(x: Floats) -> Floats:
    """scipy's is several times slower."""
    return np.minimum(x, 0) - np.log1p(np.exp(-np.abs(x)))


def log_incidence(fit: Fit, age: Floats, birth_year: Floats) -> tuple[Floats, Floats]:
    """Return the log of the yearly rate, and its derivatives by parameter along the last axis."""
    terms = np.moveaxis(terms_of(fit.names, age, birth_year, age_limits(fit)), 0, -1)
    predictor = terms @ fit.estimates
    if incidence_form(fit.names) == "power":
        return predictor, terms
    return _log_expit(predictor), terms * expit(-predictor)[..., None]


def age_limits(fit: Fit) -> tuple[float, float]:
    youngest, oldest = AGE_LIMITS
    return (
        fit[youngest] if youngest in fit.names else 0,
        fit[oldest] if oldest in fit.names else np.inf,
    )


def terms_of(
    names: Sequence[str], age: Floats, birth_year: Floats, limits: tuple[float, float]
) -> Floats:
    """Return what each parameter multiplies in the linear predictor, a row per name."""
    age, birth_year = np.broadcast_arrays(age, birth_year)
    terms = np.zeros((len(names), *age.shape))
    u = (np.clip(age, *limits) - 50) / 25
    power = np.ones_like(u)
    for name in AGE_TERMS:
        power = power * u
        if name in names:
            terms[names.index(name)] = power
    if "age_power" in names:
        terms[names.index("age_power")] = np.log(age / 50)
    if "intercept" in names:
        terms[names.index("intercept")] = 1
    if "cohort_slope" in names:
        terms[names.index("cohort_slope")] = (birth_year - 1950) / YEARS_PER_SLOPE
    if decades := decades_in(names):
        own = _decade_of(birth_year, decades)
        for i, decade in enumerate(decades):
            terms[names.index(f"cohort_{decade}")] = own == i
    return terms


def decades_in(names: Sequence[str]) -> list[int]:
    return sorted(int(match[1]) for match in map(_DECADE.fullmatch, names) if match)


def check_incidence_names(names: Sequence[str]) -> NameFault | None:
    """Return why these are not the parameters of an incidence model, or None if they are."""
    known = {"age_power", *AGE_TERMS, *AGE_LIMITS, *LINE}
    if unknown := [name for name in names if name not in known and not _DECADE.fullmatch(name)]:
        return NameFault(
            f"{unknown[0]} is not a parameter of incidence; use age_power or age_1 to age_6, with "
            "intercept and cohort_slope or with decades such as cohort_1930",
            unknown[0],
        )
    if repeated := [name for name in names if names.count(name) > 1]:
        return NameFault(f"{repeated[0]} is given twice", repeated[0])
    has_decades = bool(decades_in(names))
    if has_decades and set(LINE) & set(names):
        return NameFault(
            "give either decades such as cohort_1930, or intercept and cohort_slope, not both"
        )
    if "age_power" in names:
        others = [name for name in names if name in AGE_TERMS + AGE_LIMITS]
        return (
            NameFault(f"{others[0]} belongs to the polynomial, not with age_power", others[0])
            if others
            else None
        )
    degree = sum(name in names for name in AGE_TERMS)
    if not degree:
        return NameFault("incidence needs age_power, or age_1 and any higher terms up to age_6")
    if missing := [name for name in AGE_TERMS[:degree] if name not in names]:
        return NameFault(
            f"{missing[0]} is missing; give it as 0 if the polynomial has no such term"
        )
    if not has_decades and "intercept" not in names:
        return NameFault("the polynomial needs an intercept, or decades such as cohort_1930")
    return None


def _decade_of(birth_year: Floats, decades: list[int]) -> Integers:
    return nearest(decades, np.floor(birth_year / 10) * 10)
