"""Finds the years whose incidence stands out from the trend of their neighbours."""

import numpy as np
from scipy.special import ndtri

from prevdb._stats.arrays import Flags, Floats, Integers

_MOST_NEIGHBOURS, _FEWEST_NEIGHBOURS = 10, 4
# In a large registry, a smaller gap is beyond chance and yet common.
_SMALLEST_GAP = 0.05
# With fewer cases a year, a count's square root is too far from normal.
_FEWEST_CASES = 10
_FALSE_ALARMS = 0.01


def unusual_years(
    cases: Floats, variances: Floats, person_years: Floats, is_usable: Flags, n_series: int = 1
) -> dict[int, float]:
    """Return the position of each year that stands out, with the cases that the trend expects.

    The trend is a line through the log rates of the ten nearest usable years. A year stands out if
    it is 5% off, and further than chance and the neighbours' own scatter explain. The level of 1% is
    shared among the years of all `n_series` series. Two years in a row would hide each other, so
    they are also judged together. Those found stop being neighbours.
    """
    limit = -ndtri(_FALSE_ALARMS / (2 * len(cases) * n_series))
    left = np.flatnonzero(is_usable & (cases > 0))
    found: dict[int, float] = {}
    while len(left) > _FEWEST_NEIGHBOURS:
        candidates = [left[:, None]]
        if len(left) > _FEWEST_NEIGHBOURS + 1:
            candidates.append(np.column_stack([left[:-1], left[1:]]))
        standing = []
        for years in candidates:
            expected, scores = _judged(years, left, cases, variances, person_years)
            is_off = (scores > limit) & (np.abs(cases[years] / expected - 1) > _SMALLEST_GAP)
            for i in np.flatnonzero((is_off & (expected >= _FEWEST_CASES)).all(axis=1)):
                standing.append((scores[i].max(), years[i], expected[i]))
        if not standing:
            break
        _, worst, usual = max(standing, key=lambda each: each[0])
        found |= dict(zip(worst.tolist(), usual.tolist(), strict=True))
        left = np.setdiff1d(left, worst)
    return dict(sorted(found.items()))


def _judged(
    years: Integers, usable: Integers, cases: Floats, variances: Floats, person_years: Floats
) -> tuple[Floats, Floats]:
    """For each row of `years`, return its neighbours' prediction, and the gap in standard errors."""
    distances = np.abs(usable - years[..., None]).min(axis=1)
    n_own = years.shape[1]
    nearest = np.argsort(distances, axis=1, kind="stable")[:, n_own : n_own + _MOST_NEIGHBOURS]
    near = usable[nearest]
    weights, log_rates = (
        cases[near] ** 2 / variances[near],
        np.log(cases[near] / person_years[near]),
    )

    def total(values: Floats | float) -> Floats:
        sums: Floats = (weights * values).sum(axis=1, keepdims=True)
        return sums

    centre, level = total(near.astype(np.float64)) / total(1.0), total(log_rates) / total(1.0)
    spread = total((near - centre) ** 2)
    slope = total((near - centre) * log_rates) / spread
    scatter = total((log_rates - level - slope * (near - centre)) ** 2) / (near.shape[1] - 2)
    expected = person_years[years] * np.exp(level + slope * (years - centre))
    of_trend = 1 / total(1.0) + (years - centre) ** 2 / spread
    relative_variance = variances[years] / cases[years] / expected + of_trend
    # On the scale of square roots, a count errs as far upwards as downwards.
    gaps = 2 * np.abs(np.sqrt(cases[years] / expected) - 1)
    return expected, gaps / np.sqrt(np.maximum(scatter, 1) * relative_variance)
