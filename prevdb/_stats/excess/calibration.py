"""Scales a model's hazards to the deaths that each group of patients has had of late."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats, Integers

_ROUNDS = 30


class Margin(NamedTuple):
    """Each class's level, from 0. A level's ratio has a gamma prior of mean 1, worth `prior_deaths`."""

    levels: Integers
    prior_deaths: float


def hazard_ratios(
    hazard: Floats, at_risk: Floats, deaths: Floats, margins: Sequence[Margin]
) -> Floats:
    """Return each class's ratio r, a product over the margins, by iterative proportional fitting.

    A class expects at_risk · (1 − exp(−r · hazard)) deaths.
    """
    seen = [np.bincount(levels, deaths) + prior for levels, prior in margins]
    factors = [np.ones(len(each)) for each in seen]
    ratios = np.ones_like(hazard)
    for _ in range(_ROUNDS):
        for (levels, prior), own, factor in zip(margins, seen, factors, strict=True):
            expected = np.bincount(levels, -at_risk * np.expm1(-ratios * hazard))
            step = own / (expected + prior * factor)
            factor *= step
            ratios *= step[levels]
    return ratios
