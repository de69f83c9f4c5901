"""The completeness index R of Capocaccia and De Angelis (1997), and its derivatives.

Modelled prevalence at age x is the integral, over the years d since diagnosis, of
I(x − d) · RS(d). R is the share of it with d < L. The work is done on the log odds of R, which
keep their precision where R is all but 0 or 1.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit

from prevdb._stats.arrays import Floats
from prevdb._stats.completeness.numeric import numeric_slopes
from prevdb._stats.covariance import covariance_root
from prevdb._stats.fitting import Fit

_NODES = (24, 48, 96, 192, 384)
# How little the log odds must move when the nodes are doubled; and the most that is put up with.
_SETTLED, _TOLERABLE = 1e-6, 2e-3
# Stands for the log of 0, so that an age without incidence needs no special case.
_LOG_ZERO = -1e5


@dataclass(frozen=True)
class Curve:
    """A model of incidence, log(fit, age, birth_year), or of survival, log(fit, years, age, year).

    `log` returns the curve's logarithm and its derivatives by parameter, which may be None.
    `value`, if given, returns the logarithm alone, faster. `kinks` are the ages at diagnosis at
    which the curve jumps or bends.
    """

    fit: Fit
    log: Callable[..., tuple[Floats, Floats | None]]
    kinks: tuple[float, ...] = ()
    value: Callable[..., Floats] | None = None

    def at(self, estimates: Floats, *arguments: Floats) -> Floats:
        fit = replace(self.fit, estimates=estimates)
        return self.value(fit, *arguments) if self.value else self.log(fit, *arguments)[0]


class Index(NamedTuple):
    """R, and D·√V by each method: cov(R_x, R_y) is the dot product of two rows. NaN: not found."""

    ratio: Floats
    loadings: Floats
    numeric_loadings: Floats

    @property
    def se(self) -> Floats:
        return _lengths(self.loadings)

    @property
    def se_numeric(self) -> Floats:
        return _lengths(self.numeric_loadings)


class Completeness:
    """R at each `age` on a decimal `date`, for a registry of `years`. The three broadcast.

    With a `horizon`, R is the share among those diagnosed within that many years.
    """

    def __init__(
        self,
        incidence: Curve,
        survival: Curve,
        age: ArrayLike,
        date: ArrayLike,
        years: ArrayLike,
        horizon: float = np.inf,
    ) -> None:
        self._curves = incidence, survival
        ages, dates, lengths = (np.array(a, float) for a in np.broadcast_arrays(age, date, years))
        longest = np.minimum(ages, horizon)
        self._is_partial = longest > lengths
        cells = [each[self._is_partial] for each in (ages, dates, lengths, longest)]
        kinks = sorted({*incidence.kinks, *survival.kinks})
        self._grid = _Grid(cells, kinks, _NODES[0])
        log_odds = self._log_odds(incidence.fit, survival.fit)
        for n_nodes in _NODES[1:]:
            coarse, self._grid = self._grid, _Grid(cells, kinks, n_nodes)
            previous, log_odds = log_odds, self._log_odds(incidence.fit, survival.fit)
            # Where R is all but 1, the remainder needs no digits.
            change = np.abs(log_odds - previous) * np.minimum(1e4 * expit(-log_odds), 1)
            if not np.any(change > _SETTLED):
                self._grid = coarse
                break
        # An integral that never settles diverges, as with a power of age below −1.
        self._is_settled = change <= _TOLERABLE

    def ratio(self, incidence: Fit, survival: Fit) -> Floats:
        """Return R for these estimates of the two models."""
        return self._spread(expit(self._log_odds(incidence, survival)), 1.0)

    def index(self, *, numeric: bool = True) -> Index:
        """Return R with VARCOMP's and NUMCOMP's loadings. A curve without derivatives has NUMCOMP's."""
        grid = self._grid
        with np.errstate(all="ignore"):
            logs = [c.log(c.fit, *a) for c, a in zip(self._curves, grid.arguments, strict=True)]
            log_odds, shares = grid.integrate(logs[0][0] + logs[1][0])
            analytic, numerical = [], []
            for curve, arguments, (_, derivatives), (other, _) in zip(
                self._curves, grid.arguments, logs, logs[::-1], strict=True
            ):
                root = covariance_root(curve.fit.covariance)
                slopes = np.full((len(log_odds), root.shape[1]), np.nan)
                if numeric or derivatives is None:
                    function = grid.log_odds_of(curve, arguments, other)
                    slopes = numeric_slopes(function, curve.fit.estimates, root)
                numerical.append(slopes)
                if derivatives is not None:
                    slopes = grid.slopes(shares, derivatives) @ root
                analytic.append(slopes)
        scale = (expit(log_odds) * expit(-log_odds))[:, None]
        # The column of zeros keeps a NaN, and a row, where neither model has a variance.
        loadings, numeric_loadings = (
            self._spread(np.where(scale == 0, 0, scale * np.hstack([*parts, 0 * scale])), 0.0)
            for parts in (analytic, numerical)
        )
        return Index(self._spread(expit(log_odds), 1.0), loadings, numeric_loadings)

    def _log_odds(self, *fits: Fit) -> Floats:
        with np.errstate(all="ignore"):
            incidence, survival = (
                replace(curve, fit=fit).at(fit.estimates, *arguments)
                for curve, fit, arguments in zip(
                    self._curves, fits, self._grid.arguments, strict=True
                )
            )
            return self._grid.integrate(incidence + survival)[0]

    def _spread(self, values: Floats, when_complete: float) -> Floats:
        result = np.full(self._is_partial.shape + values.shape[1:], when_complete)
        result[self._is_partial] = np.where(self._is_settled, values.T, np.nan).T
        return result


class _Grid:
    """Quadrature nodes in one flat array: each cell's registered years, then its earlier ones."""

    def __init__(self, cells: list[Floats], kinks: list[float], n_nodes: int) -> None:
        age, date, years, longest = (each[:, None] for each in cells)
        inner = np.clip(age - np.array(kinks), 0, longest)
        ends = np.sort(np.hstack([0 * age, years, longest, inner]), axis=1)
        cell, piece = np.nonzero(np.diff(ends, axis=1) > 0)
        start, end = ends[cell, piece][:, None], ends[cell, piece + 1][:, None]
        nodes, weights = _rule(n_nodes)
        since = start + (end - start) * nodes
        # From the other end, so that an age near 0 is not lost to rounding.
        onset = age[cell] - end + (end - start) * nodes[::-1]
        birth_year = np.broadcast_to((date - age)[cell], since.shape)
        self.arguments = (
            (onset.ravel(), birth_year.ravel()),
            (since.ravel(), onset.ravel(), (date[cell] - since).ravel()),
        )
        self._log_weights = np.log((end - start) * weights).ravel()
        part = 2 * cell + (start >= years[cell]).ravel()
        self._sizes = n_nodes * np.bincount(part)
        self._starts = np.cumsum(self._sizes) - self._sizes

    def integrate(self, log_integrand: Floats) -> tuple[Floats, Floats]:
        """Return each cell's log odds of R, and each node's share of its own integral."""
        terms = np.maximum(log_integrand, _LOG_ZERO) + self._log_weights
        peaks = np.maximum.reduceat(terms, self._starts)
        terms = np.exp(terms - np.repeat(peaks, self._sizes))
        sums = np.add.reduceat(terms, self._starts)
        recent, early = (peaks + np.log(sums)).reshape(-1, 2).T
        log_odds = np.where(np.maximum(recent, early) > _LOG_ZERO / 2, recent - early, np.nan)
        return log_odds, terms / np.repeat(sums, self._sizes)

    def slopes(self, shares: Floats, derivatives: Floats) -> Floats:
        """Return the derivatives of the log odds, from those of the log integrand."""
        terms = np.where(shares[:, None] > 0, shares[:, None] * derivatives, 0)
        means: Floats = np.add.reduceat(terms, self._starts)
        return means[::2] - means[1::2]

    def log_odds_of(
        self, curve: Curve, arguments: tuple[Floats, ...], other: Floats
    ) -> Callable[[Floats], Floats]:
        """Return the log odds as a function of one curve's parameters, the other held fixed."""
        return lambda estimates: self.integrate(curve.at(estimates, *arguments) + other)[0]


def _lengths(rows: Floats) -> Floats:
    lengths: Floats = np.linalg.norm(rows, axis=-1)
    return lengths


@cache
def _rule(n_nodes: int) -> tuple[Floats, Floats]:
    """Gauss-Legendre on (0, 1), crowded at both ends.

    The Weibull's slope is infinite at diagnosis, and a power of age may be at birth. The change of
    variable makes both smooth.
    """
    roots, weights = np.polynomial.legendre.leggauss(n_nodes)
    u = (roots + 1) / 2
    return u**3 * (10 - 15 * u + 6 * u**2), weights * 15 * (u * (1 - u)) ** 2
