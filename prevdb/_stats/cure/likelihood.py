"""The cure model's log-likelihood, Σ ln RS + died · ln(background + excess hazard).

The Weibull terms depend on the follow-up time alone. They are worked out once for each day, and
the cases, sorted by day, only add up their hazard ratios.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.cure.curve import Baseline
from prevdb._stats.fitting import FitError
from prevdb._stats.units import DAYS_PER_YEAR, ZERO_TIME_DAYS

# Cases handled at a time: few enough for the processor's cache.
CHUNK = 1 << 15


class FollowUp(NamedTuple):
    """Per case: whole days survived, age and decimal year at diagnosis, and the general
    population's death rate at exit, which is read for deaths only."""

    days: Integers
    died: Flags
    background: Floats
    age: Floats
    year: Floats


class Part(NamedTuple):
    """Some of the cases, with their places in an array of weights."""

    rows: Integers
    cases: FollowUp

    def where(self, is_wanted: Flags) -> "Part":
        if is_wanted.all():
            return self
        chosen = np.flatnonzero(is_wanted)
        return Part(self.rows[chosen], FollowUp._make(each[chosen] for each in self.cases))


class Totals(NamedTuple):
    """Of the weighted cases. `median_days` is of those who died, unweighted, and 0 without any."""

    cases: float
    deaths: float
    days: float
    median_days: float
    log_background: float


class _Chunk(NamedTuple):
    """Cases in order of time. Those of `times` begin at `starts`, and number `counts`."""

    rows: Integers
    covariates: Floats
    times: Integers
    starts: Integers
    counts: Integers
    background: Floats | None


class CureLikelihood:
    """Of the five PARAMETERS. The references are the cases' mean age and year, rounded.

    It keeps at most 28 bytes a case, and is fastest if the parts come in order of death and time.
    """

    def __init__(self, parts: Iterable[Part]) -> None:
        chunks = [chunk for part in parts for chunk in _chunks_of(part)]
        self.n = sum(len(chunk.rows) for chunk in chunks)
        if not self.n:
            raise FitError("no cases")
        self._days = np.unique(np.concatenate([chunk.times for chunk in chunks]))
        self.longest_days = int(self._days[-1])
        self.years = np.maximum(self._days, ZERO_TIME_DAYS) / DAYS_PER_YEAR
        self._log_years = np.log(self.years)
        ends = [end(chunk.covariates, axis=1) for chunk in chunks for end in (np.min, np.max)]
        self.age_range, self.year_range = np.ptp(ends, axis=0)
        sums = np.sum([chunk.covariates.sum(axis=1) for chunk in chunks], axis=0)
        self.references: list[float] = np.round(sums / self.n).tolist()
        for chunk in chunks:
            chunk.covariates[:] -= np.c_[self.references]
            chunk.times[:] = np.searchsorted(self._days, chunk.times)
        self._chunks = chunks

    def totals(self, weights: Floats | None = None) -> Totals:
        """`log_background` is the log-likelihood without any excess mortality."""
        exits, deaths, dead = np.zeros((3, len(self._days)))
        log_background = 0.0
        for chunk in self._chunks:
            weight = np.ones(len(chunk.rows)) if weights is None else weights[chunk.rows]
            by_time = np.add.reduceat(weight, chunk.starts)
            exits[chunk.times] += by_time
            if chunk.background is not None:
                is_in = weight > 0
                deaths[chunk.times] += by_time
                dead[chunk.times] += np.add.reduceat(is_in, chunk.starts, dtype=np.intp)
                with np.errstate(divide="ignore"):
                    log_background += (weight[is_in] * np.log(chunk.background[is_in])).sum()
        middle = [(dead.sum() - 1) // 2, dead.sum() // 2]
        places = np.searchsorted(np.cumsum(dead), middle, side="right")
        median = self._days[places].mean() if dead.any() else 0
        return Totals(exits.sum(), deaths.sum(), (exits * self._days).sum(), median, log_background)

    def __call__(
        self, estimates: Floats, weights: Floats | None = None
    ) -> tuple[float, Floats, Floats]:
        """Return the value, gradient and Hessian. `weights` has one for each of the parts' rows."""
        base = Baseline(estimates, self._log_years)
        fatal_share, odds = np.exp(base.log_fatal_share), base.odds_slopes()
        hazard = fatal_share * base.shape * base.time / self.years
        survival_slopes = base.slopes(fatal_share, odds)
        hazard_slopes = (1 - fatal_share) * odds
        hazard_slopes[1] += base.shape
        hazard_slopes[2] += 1 + base.log_time

        # Sums by time, of the hazard ratio r, of the chance p that a death is an excess one, and of
        # p(1 − p). The first and last are also summed times each covariate.
        ratios, spreads = np.zeros((2, 3, len(self.years)))
        excess = np.zeros(len(self.years))
        value, gradient, hessian = 0.0, np.zeros(5), np.zeros((5, 5))
        for chunk in self._chunks:
            weight = None if weights is None else weights[chunk.rows]
            x = chunk.covariates
            ratio = np.exp(estimates[3] * x[0] + estimates[4] * x[1])
            weighted = ratio if weight is None else weight * ratio
            _add_by_time(ratios, chunk, weighted)
            curvature = weighted * np.repeat(base.log[chunk.times], chunk.counts)
            if chunk.background is not None:
                own = ratio * np.repeat(hazard[chunk.times], chunk.counts)
                total = own + chunk.background
                logs, chance = np.log(total), own / total
                spread = 1 - chance
                if weight is not None:
                    logs *= weight
                    chance *= weight
                spread *= chance
                value += logs.sum()
                excess[chunk.times] += np.add.reduceat(chance, chunk.starts)
                _add_by_time(spreads, chunk, spread)
                gradient[3:] += _inner(x, chance)
                curvature += spread
            hessian[3:, 3:] += _inner(x * curvature, x)

        sums = _inner(ratios, base.log)
        value += sums[0]
        gradient[3:] += sums[1:]
        crossed = _inner(survival_slopes, ratios)
        gradient[:3] = crossed[:, 0] + _inner(hazard_slopes, excess)
        hessian[:3, 3:] = crossed[:, 1:] + _inner(hazard_slopes, spreads[1:])
        hessian[3:, :3] = hessian[:3, 3:].T
        hessian[:3, :3] = (
            _inner(hazard_slopes * spreads[0], hazard_slopes)
            + _inner(odds * ((ratios[0] - excess) * fatal_share * (1 - fatal_share)), odds)
            + _second_derivatives(base, fatal_share, ratios[0], excess)
        )
        return float(value), gradient, hessian


def _chunks_of(part: Part) -> Iterator[_Chunk]:
    """Their `times` are still in days, and their covariates not yet centred."""
    for died in (True, False):
        rows, cases = part.where(part.cases.died == died)
        order = np.argsort(cases.days, kind="stable")
        for start in range(0, len(order), CHUNK):
            own = order[start : start + CHUNK]
            days = cases.days[own].astype(np.intp)
            starts = np.flatnonzero(np.diff(days, prepend=-1))
            yield _Chunk(
                rows[own].astype(np.int32),
                np.stack([cases.age[own], cases.year[own]], dtype=np.float64),
                days[starts],
                starts,
                np.diff(starts, append=len(own)),
                cases.background[own] if died else None,
            )


def _second_derivatives(base: Baseline, share: Floats, ratios: Floats, excess: Floats) -> Floats:
    """Return the terms of the Hessian that are not products of first derivatives."""
    shape, log_time = base.shape, base.log_time
    pull = (ratios * share + excess * (1 - share)) * base.time
    mixed = excess - pull * (1 + log_time)
    terms = np.zeros((3, 3))
    terms[0, 0] = -ratios.sum() * base.fatal * base.cured
    terms[1, 1] = -pull.sum() * shape**2
    terms[1, 2] = terms[2, 1] = mixed.sum() * shape
    terms[2, 2] = (mixed * log_time).sum()
    return terms


def _add_by_time(sums: Floats, chunk: _Chunk, terms: Floats) -> None:
    for row, each in zip(sums, (terms, *(chunk.covariates * terms)), strict=True):
        row[chunk.times] += np.add.reduceat(each, chunk.starts)


def _inner(left: Floats, right: Floats) -> Floats:
    """np.inner without BLAS, whose threads cost more than they save and change the last digits."""
    result: Floats = np.einsum("in,jn->ij" if right.ndim == 2 else "in,n->i", left, right)
    return result
