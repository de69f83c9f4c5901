"""The Royston-Parmar log-likelihood, on records reduced to what it needs.

H = exp(s(ln t)) · exp(xβ), so the spline is needed only at the distinct times, and the deaths only
as counts and sums. A record keeps just the place of its time and the covariates that vary.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.fitting import Objective
from prevdb._stats.splines import spline_basis, spline_slopes
from prevdb._stats.units import DAYS_PER_YEAR, ZERO_TIME_DAYS

HALF_A_DAY = ZERO_TIME_DAYS / DAYS_PER_YEAR
_BLOCK_RECORDS = 1 << 17

Covariates = Mapping[str, Floats | float]


@dataclass(frozen=True)
class FollowUp:
    """People at risk over (entry, exit], in years since diagnosis.

    An exit at 0 counts as half a day. Someone who enters on or after their exit is never at risk.
    A covariate that all these records share may be one number, which is faster.
    """

    exit: Floats
    died: Flags
    covariates: Covariates = field(default_factory=dict)
    entry: Floats | None = None


class _Block(NamedTuple):
    """Exits (sign 1) or entries (sign −1) whose covariates are `shared`, but for those `varying`."""

    sign: int
    times: Floats
    place: Integers
    shared: Floats
    varying: Integers
    values: Floats  # a row per varying covariate


class Tally:
    """How often each distinct time occurs."""

    def __init__(self) -> None:
        self.times: Floats = np.empty(0)
        self.counts: Floats = np.empty(0)

    def add(self, times: Floats, counts: Integers) -> None:
        seen = counts > 0
        self.times, place = np.unique(np.append(self.times, times[seen]), return_inverse=True)
        self.counts = np.bincount(place, np.append(self.counts, counts[seen])).astype(np.float64)

    def before(self, times: Floats) -> Floats:
        return np.append(0.0, np.cumsum(self.counts))[np.searchsorted(self.times, times)]


class Sample:
    """Reads parts one at a time. A covariate that a part does not name is 0 there."""

    def __init__(self, parts: Iterable[FollowUp]) -> None:
        self.names: list[str] = []
        self.deaths, self.exits, self.entries = Tally(), Tally(), Tally()
        self._blocks: list[_Block] = []
        self._sum_at_deaths: dict[str, float] = {}
        for part in parts:
            self.names += [name for name in part.covariates if name not in self.names]
            for first in range(0, len(part.exit), _BLOCK_RECORDS):
                self._read(part, slice(first, first + _BLOCK_RECORDS))
        self.n = int(self.exits.counts.sum())
        self.n_deaths = int(self.deaths.counts.sum())
        self.years_at_risk = float(
            self.exits.times @ self.exits.counts - self.entries.times @ self.entries.counts
        )

    def at_risk(self, times: Floats) -> Floats:
        not_yet_entered = self.entries.counts.sum() - self.entries.before(times)
        at_risk: Floats = self.n - self.exits.before(times) - not_yet_entered
        return at_risk

    def knots(self, df: int) -> Floats:
        """Return df + 1 equal quantiles of the log death times, as numpy.quantile would."""
        rank = np.linspace(0, self.n_deaths - 1, df + 1)
        last_rank, logs = np.cumsum(self.deaths.counts) - 1, np.log(self.deaths.times)
        below, above = (
            logs[np.searchsorted(last_rank, near(rank))] for near in (np.floor, np.ceil)
        )
        knots: Floats = below + rank % 1 * (above - below)
        return knots

    def objective(self, knots: Floats) -> Objective:
        """Σ died · (ln H + ln s′ − ln t) − H(exit) + H(entry), in the spline's terms and then β."""
        k, deaths, logs = len(knots), self.deaths.counts, np.log(self.deaths.times)
        slopes = spline_slopes(logs, knots)
        at_deaths = np.append(
            deaths @ spline_basis(logs, knots),
            [self._sum_at_deaths.get(name, 0) for name in self.names],
        )
        bases = [spline_basis(np.log(block.times), knots) for block in self._blocks]

        def evaluate(estimates: Floats) -> tuple[float, Floats, Floats]:
            gradient, hessian = at_deaths.copy(), np.zeros((len(estimates), len(estimates)))
            slope = slopes @ estimates[:k]
            if slope.min() <= 0:
                return -np.inf, gradient, hessian
            gradient[:k] += (deaths / slope) @ slopes
            hessian[:k, :k] = -(slopes.T * (deaths / slope**2)) @ slopes
            for block, basis in zip(self._blocks, bases, strict=True):
                _subtract_hazards(block, basis, estimates, gradient, hessian)
            # The first term is the constant 1, so its gradient holds the sum of the hazards.
            hazards = at_deaths[0] - gradient[0]
            value = at_deaths @ estimates + deaths @ (np.log(slope) - logs) - hazards
            return float(value), gradient, hessian

        return evaluate

    def _read(self, part: FollowUp, rows: slice) -> None:
        exits = np.asarray(part.exit[rows], np.float64)
        entries = np.zeros(len(exits)) if part.entry is None else part.entry[rows]
        if not (np.isfinite(exits) & (exits >= 0) & (entries >= 0)).all():
            raise ValueError("times must be numbers, 0 or more")
        exits = np.where(exits == 0, HALF_A_DAY, exits)
        kept, died = entries < exits, np.asarray(part.died[rows], bool)
        given = [np.asarray(part.covariates.get(name, 0.0)) for name in self.names]
        shared = np.array([0.0 if column.ndim else float(column) for column in given])
        varying = np.flatnonzero([column.ndim for column in given])
        values = np.array([given[i][rows] for i in varying], np.float64).reshape(-1, len(exits))
        if not (np.isfinite(shared).all() and np.isfinite(values).all()):
            raise ValueError("covariates must be numbers")

        at_deaths = shared * np.count_nonzero(died & kept)
        at_deaths[varying] = values @ (died & kept)
        for name, total in zip(self.names, at_deaths, strict=True):
            self._sum_at_deaths[name] = self._sum_at_deaths.get(name, 0) + total
        ends = (1, exits, kept, self.exits), (-1, entries, kept & (entries > 0), self.entries)
        for sign, all_times, chosen, tally in ends:
            times, place = np.unique(all_times[chosen], return_inverse=True)
            if len(times):
                tally.add(times, np.bincount(place))
                if sign == 1:
                    self.deaths.add(times, np.bincount(place[died[chosen]], minlength=len(times)))
                small = place.astype(np.min_scalar_type(len(times)))
                own = values.compress(chosen, axis=1)
                self._blocks.append(_Block(sign, times, small, shared, varying, own))


def _subtract_hazards(
    block: _Block, basis: Floats, estimates: Floats, gradient: Floats, hessian: Floats
) -> None:
    """Take Σ H·z from the gradient and Σ H·zz′ from the Hessian, z being a record's terms."""
    k, place, n_times = basis.shape[1], block.place.astype(np.intp), len(basis)
    constant = np.flatnonzero(block.shared)
    shared, shared_at, varying_at = block.shared[constant], k + constant, k + block.varying
    baseline = basis @ estimates[:k] + shared @ estimates[shared_at]
    hazard = block.sign * np.exp(baseline[place] + np.dot(estimates[varying_at], block.values))
    weighted = block.values * hazard
    by_time = np.bincount(place, hazard, n_times)
    crossed = np.array([np.bincount(place, row, n_times) for row in weighted]).reshape(-1, n_times)
    mixed = crossed @ basis
    moments = np.block([[(basis.T * by_time) @ basis, mixed.T], [mixed, weighted @ block.values.T]])
    # A shared covariate is a multiple of the constant term.
    source = np.append(np.arange(len(moments)), np.zeros(len(shared), np.intp))
    factor = np.append(np.ones(len(moments)), shared)
    target = np.concatenate([np.arange(k), varying_at, shared_at])
    moments = moments[np.ix_(source, source)] * np.outer(factor, factor)
    gradient[target] -= moments[0]
    hessian[np.ix_(target, target)] -= moments
