"""Fits the excess hazard by penalised Poisson likelihood.

The penalties are normal priors. They keep the curves smooth where deaths are few, and they keep
the estimates finite where patients die no faster than other people.
"""

from typing import NamedTuple

import numpy as np

from prevdb._messages import Count, Message
from prevdb._stats.arrays import Floats
from prevdb._stats.excess.follow_up import Cells, pooled
from prevdb._stats.excess.model import REFERENCE_AGE, ExcessHazard, Terms
from prevdb._stats.fitting import FitError, Objective, maximise
from prevdb._stats.priors import Prior, bends, slopes_between
from prevdb._stats.remembering import remembered
from prevdb._stats.status import FITTED, Status

FEWEST_CASES = 20
_FEWEST_DEATHS = 50
# The last knot needs follow-up beyond it.
_REACH = 0.8


class Expectations(NamedTuple):
    """`trend` is the prior mean and SD of the change in the log hazard per decade."""

    knot_years: Floats
    trend: tuple[float, float]


# Survival has improved for most cancers, so thin data should not imply that it stood still.
_ALL_AGES = Expectations(np.array([1 / 24, 0.2, 0.75, 2, 4, 8, 16, 32]), (-0.1, 0.15))


class HazardAttempt(NamedTuple):
    model: ExcessHazard | None
    status: Status


@remembered
def fit_excess_hazard(
    cells: Cells, background: Floats | None, n: int, end: float, expected: Expectations = _ALL_AGES
) -> HazardAttempt:
    """`background` is each cell's death rate from the life table; None fits it too.

    `n` is the number of tumours, and `end` the end of the last year of diagnosis.
    """
    if n < FEWEST_CASES:
        return HazardAttempt(None, Status.failed(f"under {FEWEST_CASES} cases of known age"))
    longest = max(_REACH * cells.time.max(), expected.knot_years[2])
    knots = np.log(expected.knot_years[longest >= expected.knot_years])
    cells, rates = pooled(cells, np.zeros_like(cells.time) if background is None else background)
    deaths = cells.deaths.sum()
    full = Terms(knots, end, is_simple=False, has_background=background is None)
    simple = Terms(knots[[0, 2, -1][: len(knots) - 1]], end, True, background is None)
    reason = Message("only ", Count(deaths), " deaths")
    for terms in (full, simple)[int(deaths < _FEWEST_DEATHS) :]:
        try:
            model = _fit(terms, cells, rates, n, _prior(terms, expected.trend))
        except FitError as error:
            reason = Message(error.reason)
            continue
        simpler = Status.simplified(Message("fewer knots and a line in age, for ", reason))
        return HazardAttempt(model, simpler if terms.is_simple else FITTED)
    return HazardAttempt(None, Status.failed(reason))


def _fit(terms: Terms, cells: Cells, rates: Floats, n: int, prior: Prior) -> ExcessHazard:
    early = terms.periods(cells.time)[:, :-1] * terms.of_early_age(cells.age)[:, None]
    design = np.hstack(
        [terms.of_time(cells.time), terms.of_diagnosis(cells.age, cells.year), early]
    )
    start = np.zeros(len(terms.names))
    excess = max(cells.deaths.sum() - rates @ cells.person_years, cells.deaths.sum() / 10, 0.5)
    start[: len(terms.knots)] = np.log(excess / cells.person_years.sum())
    if terms.has_background:
        start[-2:] = prior.means[-2:]
    objective = prior.added_to(_likelihood(design, cells, rates, terms.has_background))
    fit = maximise(objective, start, terms.names, n, longest_step=2, tolerance=1e-9)
    return ExcessHazard(terms, fit)


def _likelihood(design: Floats, cells: Cells, rates: Floats, has_background: bool) -> Objective:
    """Σ deaths · ln(hazard) − hazard · person-years, where the hazard is a sum of causes."""
    decades = (cells.age + cells.time - REFERENCE_AGE) / 10
    causes = [design, *[np.column_stack([np.ones_like(decades), decades])] * has_background]
    ends = np.cumsum([cause.shape[1] for cause in causes])
    places = [slice(end - cause.shape[1], end) for cause, end in zip(causes, ends, strict=True)]

    def objective(estimates: Floats) -> tuple[float, Floats, Floats]:
        own = [np.exp(cause @ estimates[at]) for cause, at in zip(causes, places, strict=True)]
        hazard = rates + sum(own)
        residuals = cells.deaths / hazard - cells.person_years
        slopes = np.hstack([cause * each[:, None] for cause, each in zip(causes, own, strict=True)])
        hessian = -slopes.T @ (slopes * (cells.deaths / hazard**2)[:, None])
        for cause, at in zip(causes, places, strict=True):
            hessian[at, at] += cause.T @ (slopes[:, at] * residuals[:, None])
        value = cells.deaths @ np.log(hazard) - hazard @ cells.person_years
        return float(value), residuals @ slopes, hessian

    return objective


def _prior(terms: Terms, trend: tuple[float, float]) -> Prior:
    """Slopes in time are per unit of log years. Those in age and year are per decade."""
    unit = np.eye(len(terms.names))
    times = unit[: len(terms.knots)]
    named = dict(zip(terms.names, unit, strict=True))
    ages = np.array([named.get(f"age_{int(age)}", 0 * unit[0]) for age in terms.age_knots])
    beliefs = [
        (times[:3].mean(axis=0), np.log(0.1), 2.0),
        (bends(times, terms.knots), 0.0, 0.7),
        (slopes_between(times, terms.knots)[-1], -1.0, 1.0),
        (bends(ages, terms.age_knots / 10), 0.0, 0.25),
        (slopes_between(ages, terms.age_knots / 10)[-1], 0.2, 0.4),
        (named["year"], *trend),
        *((named[name], 0.0, 0.3) for name in terms.early_names),
    ]
    if terms.has_background:
        beliefs += [(named["background"], np.log(0.02), 0.4), (named["background_age"], 1.0, 0.08)]
    return Prior.of(beliefs)
