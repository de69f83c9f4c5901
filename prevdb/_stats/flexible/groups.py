"""A flexible model of a cohort, with the effects of age and of groups that its deaths can bear."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.flexible.fit import (
    DEATHS_PER_PARAMETER,
    FollowUp,
    SurvivalModel,
    fit_survival,
)
from prevdb._stats.remembering import remembered
from prevdb._stats.status import Status
from prevdb._stats.units import DAYS_PER_YEAR

# From this size a group is faster as a part of its own, in which its indicators are single numbers.
_LARGE_GROUP = 4000


class Cohort(NamedTuple):
    """Some cases, in order of `group`. `age` is in years, and is ignored in the groups without one."""

    group: Integers
    days: Integers
    died: Flags
    age: Floats


class Groups(NamedTuple):
    """For each group: its label in each factor, such as sex, and whether its ages are known."""

    labels: Mapping[str, NDArray[np.str_]]
    has_age: Flags


@dataclass(frozen=True)
class GroupModel:
    """A case's ln H is the spline + effects[group] + age_effects[group] × age."""

    model: SurvivalModel
    effects: Floats
    age_effects: Floats
    mean_age: float | None


@remembered
def fit_groups(
    cohort: Sequence[Cohort], groups: Groups, df: int, start: SurvivalModel | None = None
) -> GroupModel:
    """Fit age and each factor, where they vary. Cases of unknown age take the mean and a factor."""
    n_groups = len(groups.has_age)
    sizes, deaths = np.zeros((2, n_groups), np.intp)
    youngest, oldest, total_age = np.inf, -np.inf, 0.0
    for part in cohort:
        sizes += np.bincount(part.group, minlength=n_groups)
        deaths += np.bincount(part.group[part.died], minlength=n_groups)
        known = part.age[groups.has_age[part.group]]
        youngest, oldest = known.min(initial=youngest), known.max(initial=oldest)
        total_age += known.sum()
    factors = {**groups.labels, "age": np.where(groups.has_age, "known", "unknown")}
    indicators, left_out = _indicators(factors, sizes, deaths)

    mean_age = None
    if youngest < oldest:
        if deaths[groups.has_age].sum() >= DEATHS_PER_PARAMETER:
            mean_age = float(total_age / sizes[groups.has_age].sum())
        else:
            left_out.append("age")

    parts = (each for part in cohort for each in _parts(part, groups, mean_age, indicators))
    model = fit_survival(parts, df, start)
    effects, age_effects = np.zeros(n_groups), np.zeros(n_groups)
    if fit := model.fit:
        for name, is_member in indicators.items():
            effects += fit[name] * is_member
        if mean_age is not None:
            effects += fit["age"] * mean_age * ~groups.has_age
            age_effects += fit["age"] * groups.has_age
        if left_out:
            reason = f"too few deaths for {', '.join(left_out)}"
            model = replace(model, status=Status.simplified(*model.status.reasons, reason))
    return GroupModel(model, effects, age_effects, mean_age)


def _indicators(
    factors: Mapping[str, NDArray[np.str_]], sizes: Integers, deaths: Integers
) -> tuple[dict[str, Flags], list[str]]:
    """Return the groups that each effect applies to, and the effects that had to be left out.

    The reference is the largest level with enough deaths, and those with too few join it. An effect
    of their own could run to minus infinity, which would keep all their lost cases alive.
    """
    indicators, left_out = {}, []
    for factor, labels in factors.items():
        levels, level = np.unique(labels, return_inverse=True)
        n = np.bincount(level, sizes)
        has_enough = np.bincount(level, deaths) >= DEATHS_PER_PARAMETER
        reference = np.argmax(n * has_enough if has_enough.any() else n)
        for i in np.flatnonzero((n > 0) & (np.arange(len(levels)) != reference)):
            if has_enough[i]:
                indicators[f"{factor}_{levels[i]}"] = level == i
            else:
                left_out.append(f"{factor}_{levels[i]}")
    return indicators, left_out


def _parts(
    cohort: Cohort, groups: Groups, mean_age: float | None, indicators: Mapping[str, Flags]
) -> Iterator[FollowUp]:
    sizes, ages = np.bincount(cohort.group), {}
    if mean_age is not None:
        ages = {"age": np.where(groups.has_age[cohort.group], cohort.age, mean_age)}

    def part(rows: slice | Integers, group: int | Integers) -> FollowUp:
        covariates = {name: values[rows] for name, values in ages.items()}
        covariates |= {name: is_in[group].astype(float) for name, is_in in indicators.items()}
        return FollowUp(cohort.days[rows] / DAYS_PER_YEAR, cohort.died[rows], covariates)

    is_large, ends = sizes >= _LARGE_GROUP, np.cumsum(sizes)
    for group in np.flatnonzero(is_large).tolist():
        yield part(slice(ends[group] - sizes[group], ends[group]), group)
    rest = np.flatnonzero(~is_large[cohort.group])
    yield part(rest, cohort.group[rest])
