"""All-cause Kaplan-Meier curves on a daily grid."""

from collections.abc import Callable, Iterable

import numpy as np

from prevdb._stats.arrays import Flags, Floats, Integers


def daily_survival(
    parts: Callable[[], Iterable[tuple[Integers, Integers, Flags]]], n_curves: int
) -> tuple[Integers, Integers, Floats]:
    """Return (start, last_day, survival): every curve's S, laid end to end in one array.

    `parts` reads the cases as (curve, days, died), some at a time, and is called twice.
    Each case belongs to a curve in 0 … n_curves − 1 and leaves it after days >= 0, dead or not.
    survival[start[k] + d] is curve k's S(d) = Π(1 − deaths / at risk) over days 0 … d, for d up to
    last_day[k], its longest follow-up. An empty curve has last_day −1.
    Those censored on a day are still at risk of that day's deaths.
    """
    last_day = np.full(n_curves, -1, np.int64)
    for curve, days, _ in parts():
        if len(curve) and (days.min() < 0 or curve.min() < 0 or curve.max() >= n_curves):
            raise ValueError(f"days must be 0 or more, and curve between 0 and {n_curves - 1}")
        np.maximum.at(last_day, curve, days)
    length = last_day + 1
    start = np.cumsum(length) - length

    outcomes = np.zeros(2 * length.sum(), np.int64)
    for curve, days, died in parts():
        np.add.at(outcomes, 2 * (start[curve] + days) + died, 1)
    censored, deaths = outcomes.reshape(-1, 2).T
    exits = censored + deaths
    survival = np.empty(len(exits))
    for first, end in zip(start, start + length, strict=True):
        at_risk = np.cumsum(exits[first:end][::-1])[::-1]
        np.cumprod(1 - deaths[first:end] / at_risk, out=survival[first:end])
    return start, last_day, survival
