"""Gail's bootstrap variance of a prevalence count (Clegg 2002, section 2.2)."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from prevdb._stats.arrays import Flags, Floats, Integers

_LARGEST_RESAMPLE = 500
# Stands in for ln 0 when the last case at risk dies, so that sums of logs can be subtracted.
_LOG_ZERO = -50.0
# Resamples are refitted a batch at a time, to keep the arrays in the processor's cache.
_CASES_PER_BATCH = 12_500

# A case is packed into one integer, so that one sort puts a resample in Kaplan-Meier order.
# From the top: resample in the batch, curve, days, censored (1 bit), and the outlook: 0 for a
# case that weighs nothing, otherwise 1 + the days it has yet to survive unobserved.
_DAY_BITS = 16
_CURVE_BITS = 16
_OUTLOOK = (1 << _DAY_BITS) - 1
_CENSORED = 1 << _DAY_BITS
_DAYS_SHIFT = _DAY_BITS + 1
_CURVE_SHIFT = _DAYS_SHIFT + _DAY_BITS
_RESAMPLE_SHIFT = _CURVE_SHIFT + _CURVE_BITS


def gail_variance(
    curve: Integers,
    days: Integers,
    died: Flags,
    days_to_index: Integers,
    can_survive: Flags,
    persons: float,
    resamples: int,
    rng: np.random.Generator,
) -> float:
    """Return M(σ² + ξ²), the variance of one cell's count of prevalent persons.

    The arrays describe the cell's M incident cases, dead ones included: the survival stratum, the
    whole follow-up, whether it ended in death, the days from diagnosis to the index date, and
    False where a lost case must weigh 0. ξ = persons / M. σ² is m times the variance of ξ over
    resamples of m = min(M, 500) cases, with the Kaplan-Meier curves refitted in each.

    If no weight depends on a curve, endless resampling would give σ² = q(1 − q), with q the share
    known alive, and that is used. A cell with no cases has variance 0.
    """
    if resamples < 2:
        raise ValueError(f"a bootstrap variance needs at least 2 resamples, not {resamples}")
    n_cases = len(days)
    if n_cases == 0:
        return 0.0
    alive = (days > days_to_index) | ((days == days_to_index) & ~died)
    lost = ~alive & ~died & can_survive
    if lost.any():
        size = min(n_cases, _LARGEST_RESAMPLE)
        drawn = rng.integers(n_cases, size=(resamples, size))
        columns: list[NDArray[Any]] = [curve, days, died, days_to_index, alive, lost]
        _require_fit_in_bits(curve, days, days_to_index)
        # Whichever are fewer: the cases or the draws.
        if n_cases < drawn.size:
            cases = _pack(*columns)[drawn]
        else:
            cases = _pack(*(column[drawn] for column in columns))
        batch = _CASES_PER_BATCH // size
        counts = [_count_persons(cases[i : i + batch]) for i in range(0, resamples, batch)]
        sigma_squared = float(np.concatenate(counts).var(ddof=1)) / size
    else:
        share_alive = float(alive.mean())
        sigma_squared = share_alive * (1 - share_alive)
    return n_cases * sigma_squared + persons**2 / n_cases


def _require_fit_in_bits(curve: Integers, days: Integers, days_to_index: Integers) -> None:
    if int(curve.max()) - int(curve.min()) >= 1 << _CURVE_BITS:
        raise ValueError(f"a cell's curve numbers must span fewer than {1 << _CURVE_BITS}")
    if days.min() < 0 or max(days.max(), days_to_index.max()) >= _OUTLOOK:
        raise ValueError(f"days since diagnosis must lie between 0 and {_OUTLOOK - 1}")


def _pack(
    curve: Integers, days: Integers, died: Flags, days_to_index: Integers, alive: Flags, lost: Flags
) -> NDArray[np.int64]:
    curve, days = curve.astype(np.int64), days.astype(np.int64)
    curve -= curve.min()
    outlook = alive + lost * (1 + days_to_index.astype(np.int64) - days)
    cases: NDArray[np.int64] = (
        curve << _CURVE_SHIFT | days << _DAYS_SHIFT | ~died * _CENSORED | outlook
    )
    return cases


def _count_persons(drawn: NDArray[np.int64]) -> Floats:
    """Return A + B for each row of packed cases, with curves fitted on that row alone."""
    n_rows, size = drawn.shape
    cases = (np.sort(drawn) | np.arange(n_rows)[:, None] << _RESAMPLE_SHIFT).ravel()

    # Taking tied deaths one by one gives the same product as taking them together.
    curve = cases >> _CURVE_SHIFT
    edges = np.concatenate([[0], np.flatnonzero(curve[1:] != curve[:-1]) + 1, [len(cases)]])
    at_risk = np.repeat(edges[1:], np.diff(edges)) - np.arange(len(cases))
    log_factor = np.concatenate([[0, _LOG_ZERO], np.log1p(-1 / np.arange(2, size + 1))])
    log_survival = np.cumsum(log_factor[at_risk * (cases & _CENSORED == 0)])

    outlook = cases & _OUTLOOK
    lost = np.flatnonzero(outlook > 1)
    day_after_index = ((cases[lost] >> _DAYS_SHIFT) + outlook[lost]) << _DAYS_SHIFT
    last_by_index = np.searchsorted(cases, day_after_index) - 1
    weight = (outlook == 1).astype(np.float64)
    weight[lost] = np.exp(log_survival[last_by_index] - log_survival[lost])
    persons: Floats = weight.reshape(n_rows, size).sum(axis=1)
    return persons
