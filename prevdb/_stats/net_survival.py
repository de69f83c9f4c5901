"""Observed, Ederer II and Pohar Perme survival from sums of follow-up by month.

The sums have the axes (..., year of follow-up, month, sum). A person is in the month in which they
leave that year, or in a thirteenth if they stay to its end. A late entry is a leaver with the sign -1.
"""

from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats

FEWEST_AT_RISK = 10
METHODS = ("observed", "ederer2", "pohar_perme")
SLOTS = 13
# With r a person's expected death rate in the year and w their weight at its middle, the sums of
# 1, r, w, wr, wr² and wr³. They give the sums of any month that the person lives through.
_OF_EARLIER_MONTHS = ("people", "rates", "weights", "weights_1", "weights_2", "weights_3")
# What happens in the month itself. Time is in months, and `expected` is time by r.
_OF_THE_MONTH = (
    *("exits", "time", "expected", "weighted_time", "weighted_expected"),
    *("deaths", "weighted_deaths", "squared_weights"),
)
SUMS = (*_OF_EARLIER_MONTHS, *_OF_THE_MONTH)
_FROM_MID_YEAR = (np.arange(12) - 5.5) / 12

# The International Cancer Survival Standards (Corazziari, Quinn and Capocaccia 2004).
ICSS_AGES = {"15-44": 15, "45-54": 45, "55-64": 55, "65-74": 65, "75+": 75}
ICSS_WEIGHTS = {
    1: (0.07, 0.12, 0.23, 0.29, 0.29),
    2: (0.28, 0.17, 0.21, 0.20, 0.14),
    3: (0.60, 0.10, 0.10, 0.10, 0.10),
}


class Curves(NamedTuple):
    """Each has the axes (..., year of follow-up), and holds at the end of that year."""

    n: Floats
    deaths: Floats
    fewest_at_risk: Floats
    # By method: survival and its standard error, NaN where there is none.
    estimates: dict[str, tuple[Floats, Floats]]


def curves(sums: Floats) -> Curves:
    by_name = np.moveaxis(sums, -1, 0)
    n_earlier = len(_OF_EARLIER_MONTHS)
    staying = np.cumsum(by_name[:n_earlier, ..., :0:-1], axis=-1)[..., ::-1]
    people, rates, w0, w1, w2, w3 = staying
    of_month = by_name[n_earlier:, ..., :12]
    exits, time, expected, w_time, w_expected, deaths, w_deaths, w_squared = of_month
    # A weight grows as exp(rs) from the middle of the year, here to the second order.
    s = _FROM_MID_YEAR
    w_time = w_time + w0 + s * (w1 + s / 2 * w2)
    w_expected = w_expected + w1 + s * (w2 + s / 2 * w3)
    time, expected = time + people, expected + rates

    fewest = np.minimum.accumulate((people + exits).min(axis=-1), axis=-1)

    def estimate(excess: Floats, squares: Floats, at_risk: Floats) -> tuple[Floats, Floats]:
        with np.errstate(all="ignore"):
            survival = np.exp(-(excess / at_risk).sum(axis=-1).cumsum(axis=-1))
            se = survival * np.sqrt((squares / at_risk**2).sum(axis=-1).cumsum(axis=-1))
        is_known = (fewest >= FEWEST_AT_RISK) & np.isfinite(se)
        return np.where(is_known, survival, np.nan), np.where(is_known, se, np.nan)

    estimates = (
        estimate(deaths, deaths, time),
        estimate(deaths - expected / 12, deaths, time),
        estimate(w_deaths - w_expected / 12, w_squared, w_time),
    )
    return Curves(
        n=exits.sum(axis=-1).cumsum(axis=-1) + people[..., -1],
        deaths=deaths.sum(axis=-1).cumsum(axis=-1),
        fewest_at_risk=fewest,
        estimates=dict(zip(METHODS, estimates, strict=True)),
    )


def curves_by_age(sums: Floats, icss: int) -> Curves:
    """Take sums by (stratum, ICSS age group), and add two groups: all ages, then standardised."""
    found = curves(np.concatenate([sums, sums.sum(axis=1, keepdims=True)], axis=1))
    weights = np.array(ICSS_WEIGHTS[icss])[:, None]

    def extended(values: Floats, standardised: Floats) -> Floats:
        return np.concatenate([values, standardised[:, None]], axis=1)

    return Curves(
        n=extended(found.n, found.n[:, -1]),
        deaths=extended(found.deaths, found.deaths[:, -1]),
        fewest_at_risk=extended(found.fewest_at_risk, found.fewest_at_risk.min(axis=1)),
        estimates={
            method: (
                extended(survival, (weights * survival[:, :-1]).sum(axis=1)),
                extended(se, np.sqrt(((weights * se[:, :-1]) ** 2).sum(axis=1))),
            )
            for method, (survival, se) in found.estimates.items()
        },
    )
