"""The survivors of a childhood cancer who were diagnosed before the registry began.

Of the people of age x, those diagnosed u years ago are incidence(x − u) · RS(u), both as they were
in that year. The registry shows their trends, which are carried back.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from prevdb._stats.arrays import Floats
from prevdb._stats.covariance import covariance_root
from prevdb._stats.estimate.ages import N_AGES, AgeClasses
from prevdb._stats.estimate.before import HISTORY, INCIDENCE, LEVEL, SURVIVAL
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.past_incidence import at_one_level
from prevdb._stats.excess.fit import Expectations, fit_excess_hazard
from prevdb._stats.excess.follow_up import Cells
from prevdb._stats.excess.model import REFERENCE_AGE, ExcessHazard
from prevdb._stats.fitting import Fit, FitError, maximise, poisson_likelihood
from prevdb._stats.priors import Prior

# The errors that the sexes share, since they share the models.
SHARED_ERRORS = (HISTORY, INCIDENCE, SURVIVAL)

# Prior means and SDs of the change per decade in the log excess hazard and in log incidence.
# Children's five-year survival rose from about 58% in the 1970s to 84% forty years later, and their
# incidence by under 1% a year.
_SURVIVAL_TREND, _INCIDENCE_TREND = (-0.3, 0.15), (0.04, 0.05)
# Most survivors are decades past diagnosis, so the last years of follow-up get knots of their own.
_HAZARD = Expectations(np.array([1 / 24, 0.5, 2, 4, 7, 10.5, 15, 25]), _SURVIVAL_TREND)
# Trends were not constant. The error of a year's survivors grows by so much for each year back.
_HISTORY_SD = 0.005
_STEP = 0.5
_STARTS = np.arange(0, N_AGES, _STEP)
_YEARS_AGO = _STARTS + _STEP / 2


class Diagnoses(NamedTuple):
    """By area, single age and year: cases adjusted for delay, their variance, and person-years.

    All are 0 in a year that is not to be used.
    """

    cases: Floats
    variance: Floats
    person_years: Floats


@dataclass(frozen=True)
class ChildhoodModel:
    """`by_age` is the shape of incidence. `end` is the end of the last year of diagnosis."""

    hazard: ExcessHazard
    incidence: Fit
    by_age: Floats
    end: float

    @cached_property
    def survival_root(self) -> Floats:
        return covariance_root(self.hazard.fit.covariance)

    def level(self, own: Diagnoses) -> "Level":
        """Return the multiple of the model's incidence that one sex has in each area."""
        decades = _decades(own.cases.shape[-1])
        expected = self.by_age @ own.person_years * np.exp(self.incidence["drift"] * decades)
        in_area = np.where(expected.any(axis=1), expected.sum(axis=1), np.nan)
        cases, variance = (each.sum(axis=(1, 2)) for each in own[:2])
        # Without a case there is nobody to scale, whatever the population.
        factor = np.where(cases > 0, cases / in_area, 0 * in_area)
        return Level(factor, variance / np.maximum(cases, 1) ** 2, expected @ decades / in_area)


class Level(NamedTuple):
    """By area: the `factor`, its relative variance, and the mean time of the cases behind it."""

    factor: Floats
    variance: Floats
    decade: Floats


def fit_childhood(
    cells: Cells, background: Floats, diagnoses: Sequence[Diagnoses], n: int, end: float
) -> ChildhoodModel:
    """Fit the children of all sexes together. Raises FitError."""
    # Children are one class of age, which takes the place of the model's reference.
    one_age = cells._replace(age=np.full_like(cells.age, REFERENCE_AGE))
    hazard, status = fit_excess_hazard(one_age, background, n, end, _HAZARD)
    if not hazard:
        raise FitError(status.reasons[0])
    cases, _, person_years = (np.concatenate(each) for each in zip(*diagnoses, strict=True))
    if not cases.any():
        raise FitError("no cases in a usual year with a population")
    exposure = at_one_level(cases, person_years)
    by_age = cases.sum(axis=(0, 2)) / np.maximum(exposure.sum(axis=1), 1e-9)
    return ChildhoodModel(hazard, _drift(cases.sum(axis=(0, 1)), by_age @ exposure), by_age, end)


class Earlier:
    """What a model gives for the years before each area's registry, per person of each class.

    `lengths` are the years that those have run by the decimal year `time`. `doubt` multiplies the
    error that is allowed for history.
    """

    def __init__(
        self, model: ChildhoodModel, classes: AgeClasses, time: float, lengths: Floats, doubt: float
    ) -> None:
        self._drift_se = model.incidence.se[-1]
        ends = np.append(classes.cuts, classes.cuts[-1] + 5)
        cumulative = np.append(0, np.cumsum(model.by_age))
        reached = np.interp(ends[:, None] - _YEARS_AGO, np.arange(len(cumulative)), cumulative)
        rates = np.diff(reached, axis=0) / np.diff(ends)[:, None]

        year = time - _YEARS_AGO
        decades = (year - model.end) / 10
        age = np.full((1, len(year)), float(REFERENCE_AGE))
        log_alive, slopes = (each[0] for each in model.hazard.with_slopes(_YEARS_AGO, age, year))
        years_before = np.clip(_STARTS + _STEP - lengths[:, None], 0, _STEP)
        weights = years_before * np.exp(log_alive + model.incidence["drift"] * decades)
        # By area, class and years since diagnosis.
        density = weights[:, None] * rates
        self._share, self._decades = density.sum(axis=-1), density @ decades
        self._survival = density @ (slopes @ model.survival_root)
        years_back = density @ _YEARS_AGO - lengths[:, None] * self._share
        self._history = doubt * _HISTORY_SD * years_back

    def survivors(self, level: Level, people: Floats, counted: Floats) -> Figures:
        """`people` is the population by area and known class, and `counted` the survivors by area."""
        scale = level.factor[:, None] * people
        # A class that was born since the registry began has nobody, even without a population.
        scale = np.where((self._share > 0) & (level.factor != 0)[:, None], scale, 0)
        value = scale * self._share
        # The cases that set the level are also those whose survivors are counted.
        total = np.maximum(value.sum(axis=1), 1e-9)
        level_sd = np.sqrt(level.variance * (1 + 2 * np.nan_to_num(counted / total)))
        since_cases = self._decades - level.decade[:, None] * self._share
        errors = {
            LEVEL: value[..., None] * np.diag(level_sd)[:, None],
            INCIDENCE: (scale * since_cases * self._drift_se)[..., None],
            SURVIVAL: scale[..., None] * self._survival,
            HISTORY: (scale * self._history)[..., None],
        }
        errors = {name: _as_window(np.nan_to_num(moves)) for name, moves in errors.items()}
        return Figures.of({Part.BEFORE_REGISTRY: _as_window(value)}, _as_window(value), errors)


def _as_window(values: Floats) -> Floats:
    """Add the axis of windows, and the class of unknown age, in which no child can be."""
    return np.concatenate([values, np.zeros_like(values[:, :1])], axis=1)[None]


def _decades(n_years: int) -> Floats:
    return (np.arange(n_years) + 0.5 - n_years) / 10


def _drift(cases: Floats, expected: Floats) -> Fit:
    """Fit a line to the log of each year's cases over those expected."""
    design = np.column_stack([np.ones(len(cases)), _decades(len(cases))])
    likelihood = poisson_likelihood(design, cases, expected)
    objective = Prior.of([(np.array([0.0, 1]), *_INCIDENCE_TREND)]).added_to(likelihood)
    return maximise(objective, np.zeros(2), ("level", "drift"), round(cases.sum()), tolerance=1e-9)
