"""Royston-Parmar survival: ln H = s(ln t) + xβ, with t in years and s a restricted cubic spline."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from prevdb._messages import Message, Text, joined
from prevdb._stats.arrays import Floats
from prevdb._stats.fitting import Fit, FitError, maximise
from prevdb._stats.flexible.likelihood import Covariates, FollowUp, Sample
from prevdb._stats.splines import least_slope, spline_basis
from prevdb._stats.status import FITTED, Status

__all__ = [
    "DEATHS_PER_PARAMETER",
    "Curve",
    "FollowUp",
    "SurvivalModel",
    "fit_survival",
]

DEATHS_PER_PARAMETER = 5


class Curve(NamedTuple):
    """S, its derivatives along one more axis, and the covariance of what they are taken in."""

    survival: Floats
    derivatives: Floats
    covariance: Floats


@dataclass(frozen=True)
class KaplanMeier:
    """At each time of death: the deaths, and those at risk. S is flat past the last."""

    times: Floats
    deaths: Floats
    at_risk: Floats

    def survival(self, years: Floats) -> Curve:
        """Greenwood's covariance, through the independent steps of ln S between the times asked."""
        asked, place = np.unique(years, return_inverse=True)
        passed = np.searchsorted(self.times, asked, side="right")
        left = self.at_risk - self.deaths
        survival = np.append(1.0, np.cumprod(left / self.at_risk))[passed]
        # Where nobody is left S is 0, and so is its variance, whatever stands here.
        terms = self.deaths / (self.at_risk * np.maximum(left, 1))
        steps = np.diff(np.append(0.0, np.cumsum(terms))[passed], prepend=0)
        derivatives = survival[:, None] * np.tri(len(asked))
        place = place.reshape(np.shape(years))
        return Curve(survival[place], derivatives[place], np.diag(steps))


@dataclass(frozen=True)
class SurvivalModel:
    """`form` is royston_parmar; or kaplan_meier, with no fit or knots; or None if it failed.

    The parameters are spline_0 (the constant), spline_1 … and then the covariates, by name.
    """

    form: str | None
    status: Status
    fit: Fit | None
    knots: Floats | None
    kaplan_meier: KaplanMeier
    n: int
    longest_follow_up: float

    def survival(self, years: Floats, covariates: Covariates | None = None) -> Curve:
        """Return S, with times and covariates broadcast together. It is NaN if the model failed.

        Ask for everything in one call: derivatives from different calls cannot be combined.
        """
        years, *columns = np.broadcast_arrays(years, *(covariates or {}).values())
        if self.fit is None or self.knots is None:
            curve = self.kaplan_meier.survival(years)
            return curve if self.form else curve._replace(survival=curve.survival * np.nan)
        given = dict(zip(covariates or {}, columns, strict=True))
        terms = np.concatenate(
            [spline_basis(np.log(np.where(years > 0, years, 1)), self.knots)]
            + [given[name][..., None] for name in self.fit.names[len(self.knots) :]],
            axis=-1,
        )
        # Past this S is 0 to the last digit, and H would overflow.
        hazard = np.exp(np.minimum(terms @ self.fit.estimates, 50)) * (years > 0)
        survival = np.exp(-hazard)
        return Curve(survival, -(survival * hazard)[..., None] * terms, self.fit.covariance)


def fit_survival(
    records: FollowUp | Iterable[FollowUp] | Sample, df: int, start: SurvivalModel | None = None
) -> SurvivalModel:
    """Fit with `df` spline terms, or as many as give a falling curve, or else by Kaplan-Meier.

    Large data can come in parts. `start`, a model of similar data, saves steps.
    """
    if df < 1:
        raise ValueError(f"df must be 1 or more, not {df}")
    if not isinstance(records, Sample):
        records = Sample([records] if isinstance(records, FollowUp) else records)
    deaths = records.deaths
    observed = KaplanMeier(deaths.times, deaths.counts, records.at_risk(deaths.times))
    if not records.n:
        return SurvivalModel(None, Status.failed("nobody at risk"), None, None, observed, 0, 0)
    common = observed, records.n, float(records.exits.times[-1])
    reasons: list[Text] = []
    for terms in range(df, 0, -1):
        try:
            fit, knots = _fit(records, terms, start)
        except FitError as error:
            reasons.append(error.reason)
        else:
            why = joined(", ", dict.fromkeys(reasons))
            fewer = Message(f"df {terms} instead of {df} (", why, ")")
            status = Status.simplified(fewer) if reasons else FITTED
            return SurvivalModel("royston_parmar", status, fit, knots, *common)
    status = Status.simplified(Message("Kaplan-Meier (", reasons[-1], ")"))
    return SurvivalModel("kaplan_meier", status, None, None, *common)


def _fit(sample: Sample, df: int, earlier: SurvivalModel | None) -> tuple[Fit, Floats]:
    names = (*(f"spline_{i}" for i in range(df + 1)), *sample.names)
    if sample.n_deaths < DEATHS_PER_PARAMETER * len(names):
        raise FitError("too few deaths")
    knots = sample.knots(df)
    if len(sample.deaths.times) <= df or np.diff(knots).min() <= 0:
        raise FitError("too few distinct times of death")
    objective, fit = sample.objective(knots), None
    if earlier and earlier.fit and earlier.knots is not None:
        with suppress(FitError, np.linalg.LinAlgError):
            start = _carried_over(earlier.fit, earlier.knots, knots, sample.names)
            fit = maximise(objective, start, names, sample.n)
    if fit is None:
        exponential = np.zeros(len(names))
        exponential[:2] = np.log(sample.n_deaths / sample.years_at_risk), 1
        fit = maximise(objective, exponential, names, sample.n)
    if least_slope(fit.estimates[: df + 1], knots) <= 0:
        raise FitError("the curve rises")
    return fit, knots


def _carried_over(fit: Fit, old_knots: Floats, knots: Floats, covariates: list[str]) -> Floats:
    """Return the estimates whose spline meets the earlier one at the new knots."""
    heights = spline_basis(knots, old_knots) @ fit.estimates[: len(old_knots)]
    effects = [fit[name] if name in fit.names else 0.0 for name in covariates]
    return np.append(np.linalg.solve(spline_basis(knots, knots), heights), effects)
