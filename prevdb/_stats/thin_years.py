"""Finds the years that have far fewer cases than their neighbours."""

from collections.abc import Sequence
from statistics import median

from scipy.special import betainc

_N_NEIGHBOURS = 6
_FAR_FEWER = 0.75
# A steady trend changes less than this from one year to the next.
_SUDDEN = 0.8
_FALSE_ALARMS = 0.01


def thin_years(counts: Sequence[int], n_series: int = 1) -> dict[int, float]:
    """Return the position of each thin year among consecutive ones, with its neighbours' median.

    A year is thin if it has under 75% of the median of the six nearest years with cases, under 80%
    of an adjacent one, and Poisson noise cannot explain the gap: given the sum, its count is
    binomial, with the median worth half its years. The level of 1% is shared among the years of
    all `n_series` series. Thin years stop being neighbours, so that a run of them is found whole.
    """
    level = _FALSE_ALARMS / (len(counts) * n_series)
    thin: dict[int, float] = {}
    while True:
        sound = [year for year, n in enumerate(counts) if n and year not in thin]
        found = {}
        for year, n in enumerate(counts):
            before, after = [y for y in sound if y < year], [y for y in sound if y > year]
            if year in thin or not (before or after):
                continue
            nearest = sorted(before + after, key=lambda y: abs(y - year))[:_N_NEIGHBOURS]
            usual = median(counts[y] for y in nearest)
            adjacent = max(counts[y] for y in before[-1:] + after[:1])
            if n < min(_FAR_FEWER * usual, _SUDDEN * adjacent):
                worth = max(len(nearest) / 2, 1)
                if betainc(worth * usual, n + 1, worth / (worth + 1)) < level:
                    found[year] = float(usual)
        if not found:
            return dict(sorted(thin.items()))
        thin |= found
