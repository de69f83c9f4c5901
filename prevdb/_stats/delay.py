"""Models of reporting delay, which turn a count as it stands into the count it will become.

Both forms model h, the log of the ratio of a count at one delay to that at the delay before:

    cloglog     h = exp(level + effects)      the new share of a count is binomial
    log_ratio   h = level · (1 + effects)     quasi-Poisson, for counts that also fall

Without effects both are the chain ladder.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.fitting import Fit, FitError, maximise

# A category with fewer changes than this, both seen and expected, gets no effect of its own.
_FEWEST_CHANGES = 5
# An effect this uncertain is on its way to infinity.
_LARGEST_SE = 10


class Steps(NamedTuple):
    """Counts at two successive submissions. `delay` is the later one's, in years from diagnosis.

    `categories` has a column per covariate, of positions in one list of all their labels.
    """

    delay: Integers
    categories: Integers
    before: Floats
    after: Floats

    def where(self, is_kept: Flags) -> "Steps":
        return Steps(*(values[is_kept] for values in self))  # type: ignore[arg-type]

    def pooled(self) -> "tuple[Steps, Integers]":
        """Add up the years of diagnosis, which changes no estimate. Also say where each step went."""
        keys = np.column_stack([self.delay, self.categories])
        codes = np.ravel_multi_index(tuple(keys.T), tuple(keys.max(axis=0, initial=0) + 1))
        _, first, index = np.unique(codes, return_index=True, return_inverse=True)
        sums = (np.bincount(index, counts, len(first)) for counts in (self.before, self.after))
        return Steps(self.delay[first], self.categories[first], *sums), index  # type: ignore[arg-type]


@dataclass(frozen=True)
class DelayModel:
    """The parameters are a level for each of `delays`, then an effect for each of `effects`.

    Other delays add nothing, and other categories count as the largest of their covariate;
    `merged` are those that do so for want of data. No factor is known before `first_delay`.
    `spread` is a log_ratio model's dispersion at each delay: a count's variance over its mean.
    """

    form: str
    fit: Fit
    first_delay: int
    delays: Integers
    effects: Integers
    merged: Integers
    spread: Floats

    def log_ratios(self, delay: Integers, categories: Integers) -> tuple[Floats, Floats]:
        """Return h, and a row of its derivatives, for each delay and row of categories."""
        return self._over(delay[:, None] == self.delays, categories)

    def factors(self, waited: Integers, categories: Integers) -> tuple[Floats, Floats]:
        """Return the factor after so many years, and a row of its derivatives. NaN if unknown."""
        logs, derivatives = self._over(waited[:, None] < self.delays, categories)
        factors = np.where(waited < self.first_delay, np.nan, np.exp(logs))
        return factors, factors[:, None] * derivatives

    def precision(self, steps: Steps, log_ratios: Floats) -> Floats:
        """Return 1 / the variance of each step's observed log ratio; 0 where nothing is modelled."""
        is_modelled = np.isin(steps.delay, self.delays)
        own, logs = steps.where(is_modelled), log_ratios[is_modelled]
        precision = np.zeros(len(log_ratios))
        if self.form == "cloglog":
            precision[is_modelled] = own.after / np.expm1(logs)
        else:
            spread = self.spread[np.searchsorted(self.delays, own.delay)]
            precision[is_modelled] = own.before * np.exp(logs) / spread
        return precision

    def _over(self, is_summed: Flags, categories: Integers) -> tuple[Floats, Floats]:
        """Sum h over the marked delays."""
        levels, effects = np.split(self.fit.estimates, [len(self.delays)])
        has = (categories[:, :, None] == self.effects).any(axis=1)
        if self.form == "cloglog":
            terms = is_summed * np.exp(levels) * np.exp(has @ effects)[:, None]
            logs = terms.sum(axis=1)
            return logs, np.hstack([terms, has * logs[:, None]])
        scale, common = 1 + has @ effects, is_summed @ levels
        return common * scale, np.hstack([is_summed * scale[:, None], has * common[:, None]])


def fit_delay(steps: Steps, labels: Sequence[str], n_cases: int) -> DelayModel:
    """Fit by maximum likelihood. If the effects cannot be estimated, all categories are merged.

    Raises FitError if no count is followed from one submission to the next.
    """
    steps, first_delay = _usable(steps)
    plain = _chain_ladder(steps, first_delay, n_cases)
    steps = steps.where(np.isin(steps.delay, plain.delays))
    if not len(steps.delay):
        return plain
    effects, merged = _choose_effects(plain, steps)
    if len(effects):
        with suppress(FitError):
            return replace(_with_effects(plain, steps, effects, labels), merged=merged)
    return replace(_refitted(plain, steps), merged=np.union1d(effects, merged))


def changes(model: DelayModel, steps: Steps) -> Floats:
    """Return by how many cases the model expects each count to change, given its later size."""
    pooled, index = steps.pooled()
    logs, _ = model.log_ratios(pooled.delay, pooled.categories)
    expected: Floats = steps.after * np.abs(np.expm1(-logs))[index]
    return expected


def shared_covariance(part: DelayModel, whole: DelayModel, steps: Steps) -> Floats:
    """Return the covariance of two models' parameters, where `whole` saw the `steps` of `part` too.

    Each estimate is a weighted sum of observed log ratios, so only the shared ones contribute.
    """
    steps, _ = steps.pooled()
    _, own = part.log_ratios(steps.delay, steps.categories)
    logs, other = whole.log_ratios(steps.delay, steps.categories)
    expected = steps._replace(after=steps.before * np.exp(logs))
    overlap = (own.T * whole.precision(expected, logs)) @ other
    return part.fit.covariance @ overlap @ whole.fit.covariance


def _usable(steps: Steps) -> tuple[Steps, int]:
    """Keep the unbroken run of delays, up to the longest, that have cases before and after."""
    before, after = (np.bincount(steps.delay, counts) for counts in (steps.before, steps.after))
    is_seen = (before > 0) & (after > 0)
    if not is_seen.any():
        raise FitError("no count is followed from one submission to the next")
    last = int(np.flatnonzero(is_seen)[-1])
    first = int(np.flatnonzero(~is_seen[:last]).max(initial=0))
    return steps.where((steps.delay > first) & (steps.delay <= last)), first


def _chain_ladder(steps: Steps, first_delay: int, n_cases: int) -> DelayModel:
    """Return the estimates without effects, which have a closed form, but not their covariance."""
    change = steps.after - steps.before
    delays = np.unique(steps.delay[change != 0])
    before, after = (np.bincount(steps.delay, n)[delays] for n in (steps.before, steps.after))
    has_falls, logs = bool((change < 0).any()), np.log(after / before)
    fit = Fit(
        tuple(f"delay_{delay}" for delay in delays),
        logs if has_falls else np.log(logs),
        np.zeros((len(delays), len(delays))),
        n=n_cases,
    )
    none = np.zeros(0, np.int64)
    form = "log_ratio" if has_falls else "cloglog"
    return DelayModel(form, fit, first_delay, delays, none, none, np.ones(len(delays)))


def _choose_effects(plain: DelayModel, steps: Steps) -> tuple[Integers, Integers]:
    """Return the categories that get an effect, and those too sparse for one."""
    amounts = (np.abs(steps.after - steps.before), changes(plain, steps), steps.before)
    effects: list[int] = []
    merged: list[int] = []
    for column in steps.categories.T:
        seen, expected, size = (np.bincount(column, amount) for amount in amounts)
        is_rich = (np.maximum(seen, expected) >= _FEWEST_CHANGES) & (size > 0)
        for label in np.setdiff1d(column, [size.argmax()]):
            (effects if is_rich[label] else merged).append(label)
    return np.array(effects, np.int64), np.array(merged, np.int64)


def _with_effects(
    plain: DelayModel, steps: Steps, effects: Integers, labels: Sequence[str]
) -> DelayModel:
    start = plain.fit.with_constants(**{labels[label]: 0.0 for label in effects})
    model = replace(plain, fit=start, effects=effects)
    if model.form == "cloglog":
        # The effect of a category without any late report is minus infinity. Give it half of one.
        expected, after = changes(plain, steps), steps.after.copy()
        for label in effects:
            rows = (steps.categories == label).any(axis=1)
            if (steps.after == steps.before)[rows].all():
                after[rows] += expected[rows] / expected[rows].sum() / 2
        steps = steps._replace(after=after)
    model = _refitted(model, steps)
    if model.fit.se.max() > _LARGEST_SE:
        raise FitError("no finite estimate")
    return model


def _refitted(model: DelayModel, steps: Steps) -> DelayModel:
    pooled, index = steps.pooled()
    if model.form == "cloglog":
        return _maximised(model, pooled)
    # The spread and the estimates depend on each other, but only weakly.
    for _ in range(2):
        logs, _ = model.log_ratios(pooled.delay, pooled.categories)
        model = _maximised(replace(model, spread=_spread(model, steps, logs[index])), pooled)
    return replace(model, fit=replace(model.fit, log_likelihood=None))


def _spread(model: DelayModel, steps: Steps, logs: Floats) -> Floats:
    """Return Pearson's dispersion at each delay, but at least that of the changes as Poisson events.

    The floor serves the longest delays, which have too few steps to show any scatter.
    """
    at, expected = np.searchsorted(model.delays, steps.delay), steps.before * np.exp(logs)
    squares = np.divide(
        (steps.after - expected) ** 2, expected, out=np.zeros(len(at)), where=expected > 0
    )
    pearson = np.bincount(at, squares) / np.maximum(np.bincount(at, expected > 0) - 1, 1)
    floor = np.bincount(at, np.abs(steps.after - steps.before)) / np.bincount(at, expected)
    return np.maximum(pearson, floor)


def _maximised(model: DelayModel, steps: Steps) -> DelayModel:
    """Fisher's scoring, so that the covariance comes from the expected information, as in a GLM."""
    new = steps.after - steps.before

    def objective(estimates: Floats) -> tuple[float, Floats, Floats]:
        trial = replace(model, fit=replace(model.fit, estimates=estimates))
        logs, derivatives = trial.log_ratios(steps.delay, steps.categories)
        if model.form == "cloglog":
            values = new * np.log(-np.expm1(-logs)) - steps.before * logs
            slopes = new / np.expm1(logs) - steps.before
        else:
            spread = model.spread[np.searchsorted(model.delays, steps.delay)]
            values = (steps.after * logs - steps.before * np.expm1(logs)) / spread
            slopes = (steps.after - steps.before * np.exp(logs)) / spread
        information = (derivatives.T * trial.precision(steps, logs)) @ derivatives
        return float(values.sum()), slopes @ derivatives, -information

    start = model.fit
    fit = maximise(objective, start.estimates, start.names, start.n or 0, longest_step=2)
    return replace(model, fit=fit)
