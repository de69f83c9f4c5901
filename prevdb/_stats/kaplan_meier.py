"""All-cause Kaplan-Meier curves on a daily grid."""

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers


def daily_survival(
    curve: Integers, days: Integers, died: Flags, n_curves: int
) -> tuple[Integers, Integers, Floats]:
    """Return (start, last_day, survival): every curve's S, laid end to end in one array.

    Each case belongs to a curve in 0 … n_curves − 1 and leaves it after days >= 0, dead or not.
    survival[start[k] + d] is curve k's S(d) = Π(1 − deaths / at risk) over days 0 … d, for d up to
    last_day[k], its longest follow-up. An empty curve has last_day −1.
    Those censored on a day are still at risk of that day's deaths.
    """
    curve, days = curve.astype(np.intp, copy=False), days.astype(np.intp, copy=False)
    if len(curve) and (days.min() < 0 or curve.min() < 0 or curve.max() >= n_curves):
        raise ValueError(f"days must be 0 or more, and curve between 0 and {n_curves - 1}")
    last_day = np.full(n_curves, -1, np.intp)
    np.maximum.at(last_day, curve, days)
    length = last_day + 1
    start = np.cumsum(length) - length

    outcome = 2 * (start[curve] + days) + died
    censored, deaths = np.bincount(outcome, minlength=2 * length.sum()).reshape(-1, 2).T
    exits = censored + deaths
    survival = np.empty(len(exits))
    for first, end in zip(start, start + length, strict=True):
        at_risk = np.cumsum(exits[first:end][::-1])[::-1]
        np.cumprod(1 - deaths[first:end] / at_risk, out=survival[first:end])
    return start, last_day, survival
