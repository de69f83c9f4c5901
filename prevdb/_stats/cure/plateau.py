"""Whether relative survival levels off within follow-up: in the cure model, and in the data.

A cure model gives a cure fraction for any data, also where it is reached only decades after the
last person was seen. So its word is not enough.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.cure.indicators import CURED_SURVIVAL, FOR_EVER, NEXT_YEARS, Patients

# What a model is taken to rest on, where its own data are not at hand.
LENT_YEARS = 20
# Follow-up reaches as far as so many people were followed.
_FEWEST_AT_RISK = 20
# On the plateau, at most this share of the excess deaths is still to come.
_LAST_DEATHS = 0.05
_CURED_HAZARD = -np.log(CURED_SURVIVAL) / NEXT_YEARS
_STANDARD_ERRORS = 2.5
_NEGLIGIBLE = 1e-6


class Observed(NamedTuple):
    """By whole year since diagnosis, from 1: the people at risk, and their relative survival."""

    n_at_risk: Floats
    survival: Floats
    se: Floats
    fitted: Floats


def no_plateau(patients: Patients, observed: Sequence[Observed] | None) -> str | None:
    """Return why these patients, as one group, show no plateau; None if they show one.

    `observed` has a curve for each part of them. Without it the model alone is judged.
    """
    yearly = None if observed is None else _yearly(observed)
    reach = LENT_YEARS if yearly is None else yearly.shape[1]
    if reach <= NEXT_YEARS:
        return "follow-up is too short, or too few were followed for long, to show a plateau"
    curve = patients.survival(np.append(np.arange(reach + 1.0), FOR_EVER))[0] / patients.n.sum()
    survival, cured = curve[:-1], curve[-1]
    if cured > 1 - _NEGLIGIBLE:
        return "the cure model found no excess mortality, so there is no fall that could level off"
    if cured < _NEGLIGIBLE:
        return "there is no plateau, since the cure model finds nobody cured"
    now, later = survival[:-NEXT_YEARS], survival[NEXT_YEARS:]
    is_flat = (later > CURED_SURVIVAL * now) & (now - cured <= _LAST_DEATHS * (1 - cured))
    if not is_flat[-1]:
        return f"the fitted relative survival reaches no plateau {NEXT_YEARS} years before follow-up ends"
    return None if yearly is None else _unseen(yearly, np.flatnonzero(~is_flat)[-1] + 1)


def _unseen(yearly: Floats, start: int) -> str | None:
    """Test the excess hazard that was observed after the year in which the model's plateau starts."""
    n, excess, variance, fitted = yearly[:, start:].sum(axis=1)
    late, margin = excess / n, _STANDARD_ERRORS * np.sqrt(variance) / n
    if late > max(_CURED_HAZARD, fitted / n + margin):
        return "the observed relative survival goes on falling where the cure model has a plateau"
    if late + margin > np.mean(yearly[1, :start] / yearly[0, :start]):
        return "too few were followed for long to tell a plateau from a steady fall"
    return None


def _yearly(observed: Sequence[Observed]) -> Floats:
    """Return rows of Σn, and of Σ n · hazard as observed, its variance and as fitted, by year."""
    sums = np.zeros((4, max((len(each.survival) for each in observed), default=0)))
    for n, survival, se, fitted in observed:
        with np.errstate(all="ignore"):
            steps = np.diff([-np.log(survival), (se / survival) ** 2, -np.log(fitted)], prepend=0)
            own = np.vstack([n, steps * [n, n**2, n]])
        # A gap in the life table, or the last death, ends a curve.
        sums[:, : len(n)] += np.where(np.isfinite(own).all(axis=0), own, 0)
    return sums[:, np.logical_and.accumulate(sums[0] >= _FEWEST_AT_RISK)]
