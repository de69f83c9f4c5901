"""The annual percent change of many series of rates at once."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from prevdb._stats.arrays import Floats, Integers


class Change(NamedTuple):
    """One person moves a percent by about se / √people."""

    percent: Floats
    se: Floats
    lower: Floats
    upper: Floats
    people: Floats


def annual_change(
    series: Integers, run: Integers, time: Floats, rate: Floats, se: Floats, confidence: float
) -> Change:
    """Fit ln(rate) to a line in time, weighted by (rate/se)², with t limits.

    `series` and `run` number the points' groups from 0. The runs of a series share its slope, and
    each has a level of its own. A series that leaves no degree of freedom gets NaN.
    """
    weight = (rate / se) ** 2

    def centred(values: Floats) -> Floats:
        means = np.bincount(run, weight * values) / np.bincount(run, weight)
        return values - means[run]

    with np.errstate(divide="ignore", invalid="ignore"):
        x, y = centred(time), centred(np.log(rate))
        n_runs = np.bincount(series[np.unique(run, return_index=True)[1]])
        freedom = np.bincount(series) - n_runs - 1
        spread = np.bincount(series, weight * x * x)
        slope = np.where(freedom > 0, np.bincount(series, weight * x * y) / spread, np.nan)
        scatter = np.bincount(series, weight * (y - slope[series] * x) ** 2)
        slope_se = np.sqrt(scatter / freedom / spread)
        people = np.bincount(series, weight).astype(float) * np.minimum(scatter / freedom, 1)
    quantiles = stdtrit(np.arange(freedom.max(initial=0) + 1), (1 + confidence) / 2)
    margin = quantiles[np.maximum(freedom, 0)] * slope_se
    # One degree of freedom at a high confidence can put a limit beyond any float.
    lower, upper = (100 * np.expm1(np.minimum(slope + each, 700)) for each in (-margin, margin))
    return Change(100 * np.expm1(slope), 100 * np.exp(slope) * slope_se, lower, upper, people)
