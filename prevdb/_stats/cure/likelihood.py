"""The cure model's log-likelihood, Σ ln RS + died · ln(background + excess hazard).

The Weibull terms depend on the follow-up time alone. They are worked out once for each day, and
the cases, sorted by day, only add up their hazard ratios.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.cure.curve import Baseline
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


class _Chunk(NamedTuple):
    """Cases in order of time. Those of `times` begin at `starts`, and number `counts`."""

    rows: Integers
    covariates: Floats
    times: Integers
    starts: Integers
    counts: Integers
    background: Floats | None


class CureLikelihood:
    """Of the five PARAMETERS, on the given rows. The references are their mean age and year, rounded."""

    def __init__(self, cases: FollowUp, rows: Integers) -> None:
        self.rows = rows
        self.references = [float(np.round(each[rows].mean())) for each in (cases.age, cases.year)]
        days, died = cases.days[rows], cases.died[rows]
        is_seen = np.bincount(days) > 0
        self.years = np.maximum(np.flatnonzero(is_seen), ZERO_TIME_DAYS) / DAYS_PER_YEAR
        self._log_years = np.log(self.years)
        # numpy sorts 16-bit integers in linear time.
        time = (np.cumsum(is_seen) - 1).astype(np.min_scalar_type(len(self.years)))[days]
        self._chunks = [
            *self._split(cases, rows[died], time[died], cases.background),
            *self._split(cases, rows[~died], time[~died], None),
        ]

    def _split(
        self, cases: FollowUp, rows: Integers, time: Integers, background: Floats | None
    ) -> Iterator[_Chunk]:
        order = np.argsort(time, kind="stable")
        for start in range(0, len(order), CHUNK):
            part = order[start : start + CHUNK]
            own, own_time = rows[part], time[part].astype(np.intp)
            starts = np.flatnonzero(np.diff(own_time, prepend=-1))
            covariates = np.stack([cases.age[own], cases.year[own]]) - np.c_[self.references]
            yield _Chunk(
                own,
                covariates,
                own_time[starts],
                starts,
                np.diff(starts, append=len(own)),
                None if background is None else background[own],
            )

    def __call__(
        self, estimates: Floats, weights: Floats | None = None
    ) -> tuple[float, Floats, Floats]:
        """Return the value, gradient and Hessian. `weights` has one for each case of FollowUp."""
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
