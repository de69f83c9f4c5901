"""Fits the cure model, or the richest simpler one that the data bear."""

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from prevdb._messages import Count, Message, Text, joined
from prevdb._stats.arrays import Floats
from prevdb._stats.cure.curve import (
    NAMES,
    PARAMETERS,
    REFERENCES,
    age_groups_of,
    check_cure_names,
    cure_curve,
)
from prevdb._stats.cure.likelihood import CureLikelihood, FollowUp, Part
from prevdb._stats.fitting import Attempt, Fit, FitError, maximise
from prevdb._stats.status import Status
from prevdb._stats.units import DAYS_PER_YEAR

__all__ = ["CureFitter", "FollowUp", "check_cure_names", "cure_curve", "fit_cure"]

_FATAL, _RATE, _SHAPE, _AGE, _PERIOD = range(5)
# logit_fatal is held here where everyone dies of it, and at minus this where nobody does.
AT_BOUND = 700.0

_FEWEST_FOLLOW_UP_YEARS = 3
_FEWEST_AGES, _FEWEST_PERIOD_YEARS = 2, 8
_DEATHS_PER_PARAMETER = 5
# It takes this many deaths, or this share of the cases, to say that nobody is cured.
_DEATHS_FOR_NO_CURE, _SHARE_FOR_NO_CURE = 40, 0.8
# The index carries each effect about this many years from its reference.
_REACH = 35.0
# A search that leaves these limits is heading for a bound. Effects are taken over their reach.
_LARGEST = np.array([12, 12, 3, 10, 10])
# Beyond these standard errors, the delta method says nothing.
_LARGEST_SE = np.array([4, 4, 1, 1, 1])
_LARGEST_SE_ALONE = 0.7
_STEEPEST_PERIOD_EFFECT = 0.1
# A simpler model is refused if a richer one had a log-likelihood this much higher.
_MOST_LOSS = 8.0
# Excess deaths a year that must be ruled out before relative survival is taken as 1.
_NEGLIGIBLE_EXCESS = 0.005
# A refit stops this near the maximum, in squared standard errors, and takes one more step unchecked.
_REFIT_TOLERANCE = 0.25

_LEFT_OUT = {
    _FATAL: "no cured share",
    _SHAPE: "shape fixed at 1",
    _AGE: "no age effect",
    _PERIOD: "no period effect",
}


def fit_cure(
    cases: FollowUp,
    age_groups: Sequence[int] = (0,),
    *,
    age_effect: bool = True,
    period_effect: bool = True,
) -> Attempt:
    """Fit the cases, separately for the groups that start at these ages at diagnosis."""
    fitter = CureFitter.of(cases, age_effect=age_effect, period_effect=period_effect)
    return fitter.fit(age_groups)


class CureFitter:
    """Keeps the sorted cases between a fit and its refits. `parts` reads them, once per age group."""

    def __init__(
        self,
        parts: Callable[[], Iterable[Part]],
        *,
        age_effect: bool = True,
        period_effect: bool = True,
    ) -> None:
        self._parts = parts
        self._wanted = [_FATAL, _RATE, _SHAPE] + [_AGE] * age_effect + [_PERIOD] * period_effect
        self._groups: dict[tuple[float, float], _Group] = {}

    @classmethod
    def of(cls, cases: FollowUp, **effects: bool) -> "CureFitter":
        return cls(lambda: [Part(np.arange(len(cases.days)), cases)], **effects)

    def fit(
        self, age_groups: Sequence[int] | None = None, weights: Floats | None = None
    ) -> Attempt:
        """Fit each age group. One that bears no model joins its neighbour."""
        ages, notes = sorted({0, *(age_groups or ())}), list[Text]()
        while True:
            fits, own_notes = [], []
            try:
                for first, end in pairwise([*ages, np.inf]):
                    fit, note = _Search(self._group(first, end), weights).choose(self._wanted)
                    fits.append(fit)
                    if note:
                        own_notes.append(Message(f"from age {first}, ", note) if ages[1:] else note)
            except FitError as error:
                if len(ages) == 1:
                    return Attempt.failed(error.reason)
                what = f"ages from {ages[len(fits)]} not fitted separately"
                notes.append(Message(what, " (", error.reason, ")"))
                del ages[max(len(fits), 1)]
                if weights is None:
                    self._groups.clear()
            else:
                status = Status.simplified(*notes, *own_notes)
                return Attempt(_joined(fits, ages), _form(fits), status)

    def refit(self, like: Attempt, weights: Floats) -> Attempt:
        """Fit the same model with a weight per case. If they do not bear it, choose afresh."""
        if like.fit is None:
            return like
        groups, fits = age_groups_of(like.fit.names), []
        try:
            for (first, positions), end in zip(groups.items(), [*groups, np.inf][1:], strict=True):
                free = [i for i in range(5) if like.fit.se[positions[i]] > 0]
                start = like.fit.estimates[positions[:5]]
                search = _Search(self._group(first, end), weights)
                fits.append(search.climb(start, free, is_refit=True))
        except FitError:
            return self.fit(list(groups), weights)
        return like._replace(fit=_joined(fits, list(groups)))

    def _group(self, first: float, end: float) -> "_Group":
        if (group := self._groups.get((first, end))) is None:
            likelihood = CureLikelihood(
                part.where((part.cases.age >= first) & (part.cases.age < end))
                for part in self._parts()
            )
            reach = np.array([1, 1, 1, min((end - first) / 2, _REACH), _REACH])
            group = self._groups[first, end] = _Group(likelihood, reach)
        return group


class _Group(NamedTuple):
    likelihood: CureLikelihood
    reach: Floats


class _Search:
    """The models tried on one age group. `best` is the highest log-likelihood met on the way."""

    def __init__(self, group: _Group, weights: Floats | None) -> None:
        self._group, self._weights = group, weights
        self._best = -np.inf

    def choose(self, wanted: list[int]) -> tuple[Fit, Text]:
        """Return the richest model that is well estimated, and what it leaves out and why."""
        likelihood = self._group.likelihood
        if likelihood.longest_days < _FEWEST_FOLLOW_UP_YEARS * DAYS_PER_YEAR:
            raise FitError(f"nobody was followed for {_FEWEST_FOLLOW_UP_YEARS} years")
        n_cases, deaths, days, median_days, without_excess = likelihood.totals(self._weights)
        person_years = days / DAYS_PER_YEAR
        typical_years = (median_days + 1) / DAYS_PER_YEAR if deaths else 1
        fatal = np.clip(deaths / max(n_cases, 1) * 0.8, 0.02, 0.9)
        start = np.array([np.log(fatal / (1 - fatal)), -np.log(1.5 * typical_years), 0, 0, 0])

        asked, reasons = wanted, []
        for effect, span, fewest, what in [
            (_AGE, likelihood.age_range, _FEWEST_AGES, "years of age"),
            (_PERIOD, likelihood.year_range, _FEWEST_PERIOD_YEARS, "years of diagnoses"),
        ]:
            if effect in wanted and span < fewest - 1:
                wanted = [i for i in wanted if i != effect]
                reasons.append(f"under {fewest} {what}")
        fault: Text = ""
        had_period = _PERIOD in wanted
        for free in _ever_simpler(wanted):
            if had_period and _PERIOD not in free:
                # A trend is dropped for not reaching back decades, however well it fits.
                had_period, self._best = False, -np.inf
            values = start.copy()
            if _FATAL not in free:
                if deaths < min(_DEATHS_FOR_NO_CURE, _SHARE_FOR_NO_CURE * n_cases):
                    continue
                values[:2] = AT_BOUND, np.log(max(deaths, 1) / max(person_years, 1))
            try:
                if deaths < _DEATHS_PER_PARAMETER * len({*free, _FATAL}):
                    raise FitError(Message("too few deaths: ", Count(deaths, ".0f")))
                fit = self.climb(values, free)
                self._require_sound(fit, free)
            except FitError as error:
                fault = fault or error.reason
                continue
            assert fit.log_likelihood is not None
            if fit.log_likelihood - without_excess < len(free) + 1:
                fault = fault or "little excess mortality"
                continue
            left_out = ", ".join(_LEFT_OUT[i] for i in asked if i not in free)
            why = joined(", ", [*reasons, fault] if fault else reasons)
            return fit, left_out and Message(left_out, " (", why, ")")

        is_negligible = 3 + 2 * np.sqrt(deaths) < _NEGLIGIBLE_EXCESS * person_years
        is_unseen = -np.inf < without_excess > self._best - _MOST_LOSS
        if is_negligible and is_unseen:
            fit = self.climb(np.array([-AT_BOUND, 0, 0, 0, 0]), [])
            return fit, "no excess mortality was found, so relative survival is taken as 1"
        if is_unseen and self._best > -np.inf:
            fault = Message(
                "too few of the ", Count(deaths, ".0f"), " deaths are beyond those expected"
            )
        raise FitError(fault)

    def climb(self, values: Floats, free: list[int], *, is_refit: bool = False) -> Fit:
        """Maximise over the `free` parameters. The others keep their values, with variance 0."""
        group, values = self._group, values.copy()
        block, reach = np.ix_(free, free), group.reach[free]
        last_gradient = np.zeros(len(free))

        # Effects are taken over their reach, so that one longest step suits all.
        def objective(scaled: Floats) -> tuple[float, Floats, Floats]:
            if np.any(is_out := np.abs(scaled) > _LARGEST[free]):
                raise FitError(f"{PARAMETERS[free[is_out.argmax()]]} runs to its bound")
            values[free] = scaled / reach
            value, gradient, hessian = group.likelihood(values, self._weights)
            if np.isfinite(value):
                self._best = max(self._best, value)
            last_gradient[:] = gradient[free] / reach
            return value, last_gradient.copy(), hessian[block] / np.outer(reach, reach)

        covariance, n = np.zeros((5, 5)), group.likelihood.n
        if free:
            options = {"tolerance": _REFIT_TOLERANCE} if is_refit else {}
            found = maximise(objective, values[free] * reach, (), n, longest_step=1.5, **options)
            values[free] = (found.estimates + found.covariance @ last_gradient) / reach
            covariance[block] = found.covariance / np.outer(reach, reach)
            log_likelihood = found.log_likelihood
        else:
            with np.errstate(all="ignore"):
                log_likelihood = group.likelihood(values, self._weights)[0]
        references = dict(zip(REFERENCES, group.likelihood.references, strict=True))
        return Fit(PARAMETERS, values, covariance, log_likelihood, n).with_constants(**references)

    def _require_sound(self, fit: Fit, free: list[int]) -> None:
        largest = _LARGEST_SE if len(free) > 1 else _LARGEST_SE_ALONE
        if np.any(is_vague := fit.se[:5] * self._group.reach > largest):
            raise FitError(f"{PARAMETERS[is_vague.argmax()]} is too uncertain")
        if abs(fit["period_effect"]) > _STEEPEST_PERIOD_EFFECT:
            raise FitError("the trend is too steep to carry back")
        assert fit.log_likelihood is not None
        if fit.log_likelihood < self._best - _MOST_LOSS:
            raise FitError("no simpler model fits")


def _ever_simpler(wanted: list[int]) -> list[list[int]]:
    """Return the sets of free parameters to try, each with a cured share and then without."""
    sets = []
    for dropped in ([], [_PERIOD], [_PERIOD, _AGE], [_PERIOD, _AGE, _SHAPE]):
        for more in ([], [_FATAL]):
            free = [i for i in wanted if i not in dropped + more]
            if free not in sets:
                sets.append(free)
    return sets


def _joined(fits: list[Fit], ages: list[int]) -> Fit:
    if len(fits) == 1:
        return fits[0]
    size = len(NAMES)
    covariance = np.zeros((size * len(fits),) * 2)
    for i, fit in enumerate(fits):
        covariance[i * size : (i + 1) * size, i * size : (i + 1) * size] = fit.covariance
    return Fit(
        tuple(f"{name}_from_{age}" for age in ages for name in NAMES),
        np.concatenate([fit.estimates for fit in fits]),
        covariance,
        sum(fit.log_likelihood or 0 for fit in fits),
        sum(fit.n or 0 for fit in fits),
    )


def _form(fits: list[Fit]) -> str:
    bounds = {AT_BOUND: "weibull", -AT_BOUND: "no_excess"}
    forms = {bounds.get(fit["logit_fatal"], "weibull_cure") for fit in fits}
    return forms.pop() if len(forms) == 1 else "weibull_cure"
