"""The people alive on a date whose last diagnosis came before their area's registry began.

At attained age x the models give ∫ I(x − u) · RS(u) du over the years u since diagnosis: E inside
the registry's years, and B before them. The completeness index would multiply the count O by B/E.
Where E is a handful of people, as for the old survivors of a cancer of the young, that is mostly
noise. So O/E is drawn towards the area's ratio over all ages.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats, known_or_zero
from prevdb._stats.completeness.index import Curve
from prevdb._stats.covariance import covariance_root
from prevdb._stats.estimate.ages import AgeClasses
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.repeats import NO_REPEATS, Repeats
from prevdb._stats.estimate.survivors import DELAY

# Names of errors. The sexes share the last.
SURVIVAL, INCIDENCE, LEVEL, HISTORY = "survival", "incidence", "level", "history"
BORROWED_SURVIVAL = "borrowed survival"

_EDGES = np.array([0, 0.1, 0.3, 0.6, 1, 1.5, *range(2, 30), *range(30, 116, 2)])
_WIDTHS = np.diff(_EDGES)
_NODES = _EDGES[:-1] + _WIDTHS / 2
# A class's own count weighs as much as the area's ratio when it rests on so many people. That
# expects the classes' true ratios to differ by a quarter.
_PRIOR_PEOPLE = 16
# Trends were not constant. The error of a year's survivors grows by so much for each year back
# from the registry's start, from the size that it has after so many years. In CI5plus, the
# seven years before a series' start are missed by about a tenth.
_HISTORY_SD, _HISTORY_LEAD = 0.007, 10


@dataclass(frozen=True)
class History:
    """The curves that are taken to have held in the past.

    `repeats` says how often a later tumour takes a person over.
    `survival_error` names the survival curve's error, which a projection shares if it has that model.
    """

    incidence: Curve
    survival: Curve
    repeats: Repeats = NO_REPEATS
    survival_error: str = SURVIVAL

    @cached_property
    def roots(self) -> dict[str, Floats]:
        curves = {INCIDENCE: self.incidence, self.survival_error: self.survival}
        return {name: covariance_root(curve.fit.covariance) for name, curve in curves.items()}

    def density(self, ages: Floats, time: float) -> "_Density":
        """Return the survivors at attained `ages` from each node's years since diagnosis."""
        lived = np.clip(ages[:, None] - _EDGES[:-1], 0, _WIDTHS)
        age = np.maximum(ages[:, None] - _EDGES[:-1] - lived / 2, 0.05)
        birth_year = np.broadcast_to((time - ages)[:, None], age.shape)
        log_rate, by_incidence = self.incidence.log(self.incidence.fit, age, birth_year)
        log_alive, by_survival = self.survival.log(self.survival.fit, _NODES, age, time - _NODES)
        assert by_incidence is not None
        assert by_survival is not None
        value = lived * np.exp(log_rate + log_alive + self.repeats.log_none(_NODES, age))
        slopes = {INCIDENCE: by_incidence, self.survival_error: by_survival}
        return _Density(value, slopes, self.roots)


class _Density(NamedTuple):
    """By age and node. `slopes` are those of its logarithm, and `roots` turn them into errors."""

    value: Floats
    slopes: dict[str, Floats]
    roots: dict[str, Floats]

    def integrals(self, weights: Floats) -> "_Integrals":
        """Return the integrals for `weights` of the nodes along a last axis."""
        weighted = weights.reshape(-1, len(_NODES)) * self.value[:, None]
        shape = (*weights.shape[:-1], len(self.value))
        moves = {
            name: (weighted @ self.slopes[name] @ root)
            .swapaxes(0, 1)
            .reshape(*shape, root.shape[1])
            for name, root in self.roots.items()
        }
        return _Integrals(weights @ self.value.T, (weights * _NODES) @ self.value.T, moves)


class _Integrals(NamedTuple):
    """`years` is weighted by the years since diagnosis."""

    value: Floats
    years: Floats
    moves: dict[str, Floats]


class Observed(NamedTuple):
    """By area and class: the survivors of the registry's usual years, scaled, and their variance.

    `delay` is their relative error by area. `people` is the population of the known classes.
    """

    persons: Floats
    variance: Floats
    delay: Floats
    people: Floats | None


class BeforeRegistry:
    """`lengths` are the years that each area's registry has run by the decimal year `time`."""

    def __init__(
        self,
        history: History,
        classes: AgeClasses,
        time: float,
        lengths: Floats,
        observed: Observed,
        unusual_years: Sequence[int] = (),
    ) -> None:
        self._history, self._classes, self._time, self._lengths = history, classes, time, lengths
        self._observed = observed
        inside = _between(0 * lengths, lengths)
        for year in unusual_years:
            inside -= _between(*(np.clip(time - end, 0, lengths) for end in (year + 1, year)))
        self._density = history.density(classes.middles, time)
        self._calibrate(self._density.integrals(inside))

    def at(self, durations: Floats, years_ahead: int = 0) -> Figures:
        """Return those within each duration, so many years later, by their class on the date.

        Later deaths from other causes are left to the caller.
        """
        start = self._lengths + years_ahead
        ages, time = self._classes.middles + years_ahead, self._time + years_ahead
        density = self._history.density(ages, time) if years_ahead else self._density
        before = density.integrals(_between(start, durations[:, None]))
        value = np.where(before.value > 0, self._level * before.value, 0)
        errors = {
            name: self._level[..., None] * moves + value[..., None] * self._level_moves[name]
            for name, moves in before.moves.items()
        }
        years_back = before.years - (start - _HISTORY_LEAD)[:, None] * before.value
        errors[HISTORY] = (_HISTORY_SD * self._level * years_back)[..., None]
        errors[LEVEL] = (value * self._area_error)[..., None]
        errors[DELAY] = value[..., None] * self._observed.delay[:, None]
        variance = value**2 * known_or_zero(self._class_variance) + value
        if not years_ahead:
            # The count is in the figure twice: as itself, and in this part.
            variance += 2 * value * known_or_zero(self._count_covariance)
        return Figures.of(
            {Part.BEFORE_REGISTRY: self._with_unknown(value)},
            np.pad(variance, [(0, 0), (0, 0), (0, 1)]) + self._unknown_variance(value),
            {name: self._with_unknown(known_or_zero(moves)) for name, moves in errors.items()},
        )

    def _calibrate(self, inside: _Integrals) -> None:
        """Find the factor from the models' integrals to people, and its relative errors."""
        observed = self._observed
        persons, variance = (np.maximum(each[:, :-1], 0) for each in observed[:2])
        people = np.ones_like(persons) if observed.people is None else observed.people
        expected = people * inside.value
        in_area, expected_in_area = persons.sum(axis=1), expected.sum(axis=1)
        # What one registered person stands for, and so what the prior's people do.
        weight = np.maximum(_ratio(variance.sum(axis=1), in_area), 1)
        prior = _PRIOR_PEOPLE * weight * (observed.people is not None)
        is_known = np.isfinite(in_area)
        overall = _ratio(in_area[is_known].sum(), expected_in_area[is_known].sum())
        area_ratio = _ratio(overall * (in_area + prior), overall * expected_in_area + prior)

        fitted, held = area_ratio[:, None] * expected + prior[:, None], persons + prior[:, None]
        self._level = people * area_ratio[:, None] * _ratio(held, fitted)

        borrowed = _ratio(prior[:, None], fitted)
        self._level_moves = {
            name: -(1 - borrowed)[..., None] * _ratio(moves, inside.value[..., None])
            - borrowed[..., None]
            * _ratio(np.sum(people[..., None] * moves, axis=1), expected_in_area[:, None])[:, None]
            for name, moves in inside.moves.items()
        }
        n_effective = np.minimum(in_area + prior, in_area[is_known].sum()) / weight
        self._area_error = borrowed * np.sqrt(_ratio(np.ones_like(weight), n_effective))[:, None]
        self._class_variance = _ratio(weight[:, None], held)
        self._count_covariance = _ratio(variance, held)
        self._unknown_share = known_or_zero(_ratio(np.maximum(observed.persons[:, -1], 0), in_area))

    def _with_unknown(self, values: Floats) -> Floats:
        """People of unknown age join at the ratio of all the known ages."""
        share = self._unknown_share.reshape(-1, *[1] * (values.ndim - 2))
        return np.concatenate([values, share * values.sum(axis=2, keepdims=True)], axis=2)

    def _unknown_variance(self, value: Floats) -> Floats:
        added = self._with_unknown(value)
        added[..., :-1] = 0
        persons, variance = (known_or_zero(each[:, -1:]) for each in self._observed[:2])
        return added + _ratio(variance, persons) * added * (2 + _ratio(added, persons))


def _between(start: Floats, end: Floats) -> Floats:
    """Return the share of each node's interval that lies between two times since diagnosis."""
    first, last = (np.clip(each[..., None] - _EDGES[:-1], 0, _WIDTHS) for each in (start, end))
    shares: Floats = np.maximum(last - first, 0) / _WIDTHS
    return shares


def _ratio(above: Floats, below: Floats) -> Floats:
    """Divide, with 0 where there is nothing to divide by. NaN stays."""
    return above / np.where(below <= 0, np.inf, below)
