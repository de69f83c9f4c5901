"""Prevalence at a later year's end: today's survivors who live on, and future cases who do.

Everyone is counted by their latest tumour, which keeps persons from counting twice. Those who
were already there are then handed back to the part that they came from.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats, Integers, known_or_zero, weighted_sums
from prevdb._stats.covariance import covariance_root
from prevdb._stats.estimate.ages import MID_AGES, N_AGES, AgeClasses, with_unknown_age
from prevdb._stats.estimate.before import SURVIVAL
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.repeats import Repeats
from prevdb._stats.estimate.survivors import DELAY, Tally, moves_within, within
from prevdb._stats.excess.model import ExcessHazard

# The name of an error that the sexes share: the excess hazard may turn from its trend.
TREATMENT = "treatment"
_TREATMENT_SD = 0.03

# Diagnoses are spread over a year. The nodes crowd its end, where a lethal cancer's survivors are.
_points, _weights = np.polynomial.legendre.leggauss(4)
_FIRST_NODES, _FIRST_WEIGHTS = ((_points + 1) / 2) ** 2, _weights * (_points + 1) / 2
_LATER_NODES = 0.5 + np.array([-1, 1]) / np.sqrt(12)
# By then the hazard changes too slowly for the spread to matter.
_SPREAD_YEARS = 4


@dataclass(frozen=True)
class Outlook:
    """How patients fare after the decimal year `time`, which ends a year.

    `background` is the general population's death rate by year from then on, and single age.
    """

    hazard: ExcessHazard
    repeats: Repeats
    background: Floats
    time: float

    @cached_property
    def _root(self) -> Floats:
        """Its last column moves the whole excess hazard."""
        level = np.arange(len(self.hazard.fit.names)) < len(self.hazard.terms.knots)
        return np.column_stack([covariance_root(self.hazard.fit.covariance), _TREATMENT_SD * level])

    def errors(self, slopes: Floats) -> dict[str, Floats]:
        moves = slopes @ self._root
        return {SURVIVAL: moves[..., :-1], TREATMENT: moves[..., -1:]}

    def alive(self, since: Integers, age: Floats, year: Floats) -> tuple[Floats, Floats]:
        """Return log relative survival, and its slopes, `since` whole years after a year's cases.

        `since` and `year` run along the last axis of `age`.
        """
        middle = np.where(since == 0, 0.4, since + 0.5)
        log, slopes = self.hazard.with_all_cause_slopes(middle, age, year)
        for is_spread, nodes, weights in (
            (since == 0, _FIRST_NODES, _FIRST_WEIGHTS),
            ((since > 0) & (since < _SPREAD_YEARS), _LATER_NODES, np.full(2, 0.5)),
        ):
            if is_spread.any():
                ages = np.repeat(age[:, is_spread, None], len(nodes), axis=-1)
                times, years = since[is_spread, None] + nodes, year[is_spread, None]
                shares = np.exp(self.hazard.log_survival(times, ages, years)) @ weights
                log[:, is_spread] = np.log(np.maximum(shares, 1e-300))
        return log, slopes

    def log_spared(self, years_ahead: int) -> Floats:
        """Return, by single age at `time`, the log of the chance of not dying of other causes."""
        ages = np.arange(N_AGES)
        return -sum(
            (self._rates(year, ages + year) + self._rates(year, ages + year + 1)) / 2
            for year in range(years_ahead)
        ) * np.ones(N_AGES)

    def log_spared_since(self, year: int, years_ahead: int) -> Floats:
        """The same by age at a diagnosis in a future `year`, where 0 is the first."""
        ages = np.arange(N_AGES)
        first = (3 * self._rates(year, ages) + self._rates(year, ages + 1)) / 8
        later = sum(self._rates(each, ages + each - year) for each in range(year + 1, years_ahead))
        return -(first + later)

    def _rates(self, year: int, ages: Integers) -> Floats:
        rates: Floats = self.background[year, np.minimum(ages, N_AGES - 1)]
        return rates


class FutureCases(NamedTuple):
    """`figures` has the cases by year, area and class. `shares` spreads a class over single ages,
    and leaves out the tumours that do not count for prevalence.
    """

    figures: Figures
    shares: Floats


class Ahead:
    """`tally` has the survivors at the outlook's time, by single age. `delay` is by its years."""

    def __init__(self, outlook: Outlook, classes: AgeClasses, tally: Tally, delay: Floats) -> None:
        self._outlook, self._classes, self._delay = outlook, classes, delay
        self._since = np.arange(tally.registered.shape[-1])
        self._age = np.maximum(MID_AGES[:, None] - self._since - 0.5, 0.2)
        self._year = outlook.time - self._since - 0.5
        self._now = outlook.alive(self._since, self._age, self._year)
        self._parts, self._total = tally.parts(), tally.total
        # Registered people are known: they add only the chance of dying.
        unknown_variance = np.maximum(tally.variance - 2 * self._total + tally.registered, 0)
        self._variance_less_known = unknown_variance - tally.registered
        known = np.nansum(np.maximum(tally.registered[:, :-1], 0), axis=0)
        # Someone of unknown age is like the others of their year, or failing that, of any year.
        self._known_ages = known + 1e-6 * (known.sum(axis=1, keepdims=True) + 1e-6)

    def at(
        self, years_ahead: int, durations: Floats, future: FutureCases, before: Figures | None
    ) -> Figures:
        """`before` is the part from before the registry, by the class that it is in today."""
        rolled, returning = self._rolled(years_ahead, durations)
        if before is not None:
            older, again = self._older(before, years_ahead)
            rolled, returning = rolled + older, returning + again
        new, surviving = self._new(years_ahead, durations, future)
        returning *= surviving
        wanted, there = returning.sum(axis=-1), new.parts[..., Part.FUTURE]
        with np.errstate(all="ignore"):
            moved = known_or_zero(returning * np.minimum(there / wanted, 1)[..., None])
        moved[..., Part.FUTURE] = -moved.sum(axis=-1)
        both = rolled + new
        return replace(both, parts=both.parts + moved)

    def _rolled(self, years_ahead: int, durations: Floats) -> tuple[Figures, Floats]:
        """Return the survivors without a new tumour, and by part those who would have had one."""
        outlook, since = self._outlook, self._since
        log_alive, slopes = outlook.alive(since + years_ahead, self._age, self._year)
        log_alive += outlook.log_spared(years_ahead)[:, None] - self._now[0]
        log_none = outlook.repeats.log_none_between(MID_AGES, MID_AGES + years_ahead)[:, None]
        stays = np.exp(log_alive + log_none)
        chance, again, moves = (
            with_unknown_age(each, self._known_ages)
            for each in (
                stays,
                np.exp(log_alive) - stays,
                stays[..., None] * (slopes - self._now[1]),
            )
        )
        ends = np.clip(durations - years_ahead, 0, len(since)).astype(np.intp)
        members = self._classes.members(years_ahead)

        def summed(values: Floats) -> Floats:
            return _moved(within(values, ends), members)

        parts, total = self._parts, self._total
        variance = chance * (total + chance * self._variance_less_known)
        by_age = known_or_zero(total).transpose(1, 0, 2)
        by_parameter = np.array([by_age[..., :end] @ moves[:, :end] for end in ends])
        errors = outlook.errors(members @ by_parameter.transpose(0, 2, 1, 3))
        errors[DELAY] = members @ moves_within(total * chance, ends, self._delay)
        alive = {part: summed(values * chance) for part, values in parts.items()}
        # A person's earlier tumour can have the better chance, which would leave less than nobody.
        # Only delay factors below 1 may do that.
        alive[Part.LATE] = np.maximum(alive[Part.LATE], np.minimum(summed(parts[Part.LATE]), 0))
        rolled = Figures.of(alive, summed(variance), errors)
        returning = np.zeros_like(rolled.parts)
        if outlook.repeats.late:
            for part, values in parts.items():
                returning[..., part] = summed(values * again)
        return rolled, np.maximum(known_or_zero(returning), 0)

    def _older(self, before: Figures, years_ahead: int) -> tuple[Figures, Floats]:
        """Move people to the classes that they reach, less those who die of other causes."""
        classes, outlook = self._classes, self._outlook
        weights = self._known_ages.sum(axis=1)
        spared = with_unknown_age(np.exp(outlook.log_spared(years_ahead)), weights)
        shift = classes.members(years_ahead) @ (classes.members() * classes.shares() * spared).T
        value = before.parts[..., Part.BEFORE_REGISTRY]
        excess = (before.variance - value) * shift.sum(axis=0)
        older = Figures.of(
            {Part.BEFORE_REGISTRY: _moved(value, shift)},
            _moved(excess + value, shift),
            {name: shift @ moves for name, moves in before.errors.items()},
        )
        ages = classes.middles
        odds = np.expm1(-outlook.repeats.log_none_between(ages, ages + years_ahead))
        returning = np.zeros_like(older.parts)
        returning[..., Part.BEFORE_REGISTRY] = known_or_zero(value * np.append(odds, 0)) @ shift.T
        return older, returning

    def _new(
        self, years_ahead: int, durations: Floats, future: FutureCases
    ) -> tuple[Figures, float]:
        """Return the future cases who are alive, and their mean relative survival."""
        outlook, classes, cases = self._outlook, self._classes, future.figures
        since = np.arange(years_ahead)
        years = years_ahead - 1 - since
        age = np.repeat(MID_AGES[:, None], years_ahead, axis=1)
        log_relative, slopes = outlook.alive(since, age, outlook.time + years + 0.5)
        spared = np.column_stack(
            [outlook.log_spared_since(year, years_ahead) for year in years.tolist()]
        )
        alive = np.exp(
            log_relative + spared + outlook.repeats.log_none(since.astype(float) + 0.5, age)
        )

        by_class = known_or_zero(cases.value[years])
        by_age = by_class[..., classes.of_age] * future.shares
        weights = by_age[..., :-1].sum(axis=1).T + 1e-12
        chance, moves = (
            with_unknown_age(each, weights) for each in (alive, alive[..., None] * slopes)
        )
        # By the end of the year, half have had a birthday.
        members = np.array(
            [(classes.members(k) + classes.members(k + 1)) / 2 for k in range(years_ahead)]
        )
        transfer = (members * (chance.T * future.shares)[:, None]) @ classes.members().T
        inside = (since < durations[:, None]).astype(float)

        def summed(by_year: Floats) -> Floats:
            return np.tensordot(inside, by_year, axes=1)

        value = summed(by_class @ transfer.transpose(0, 2, 1)) + 0 * cases.value[0]
        errors = {
            name: summed(transfer[:, None] @ known_or_zero(each[years]))
            for name, each in cases.errors.items()
        }
        by_parameter = members[:, None] @ (by_age[..., None] * moves.transpose(1, 0, 2)[:, None])
        errors |= outlook.errors(summed(by_parameter))
        relative = np.sum(weights * np.exp(log_relative), axis=0) / weights.sum(axis=0)
        new = Figures.of({Part.FUTURE: value}, value, errors, cases.weight[0])
        return new, float(relative.mean())


def _moved(values: Floats, shift: Floats) -> Floats:
    """Return shift · values along the last axis."""
    return weighted_sums(shift, values.mT).mT
