"""Makes the rows of `survival_fit` for one flexible model."""

from collections.abc import Sequence
from itertools import product

import numpy as np
import polars as pl

from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._stats.arrays import Integers
from prevdb._stats.flexible.fit import SurvivalModel
from prevdb._stats.flexible.observed import Followed, compare

SEXES = ("male", "female", UNKNOWN)
_AGE_GROUPS = {UNKNOWN: None, "0-59": 0, "60-69": 60, "70+": 70}
_CUTS = [age for age in _AGE_GROUPS.values() if age is not None]
_GROUPS = list(product(SEXES, _AGE_GROUPS))
_SETS = list(product([*SEXES, "both"], [*_AGE_GROUPS, ALL]))
_MEMBERS = np.array(
    [[sex in (s, "both") and age in (a, ALL) for s, a in _GROUPS] for sex, age in _SETS]
)
_LABELS = pl.DataFrame(
    [(sex, age, _AGE_GROUPS.get(age), sex == "both" or age == ALL) for sex, age in _SETS],
    ["sex", "age_group", "age_from", "is_total"],
    orient="row",
)


def shown_group(sex: Integers, age: Integers) -> Integers:
    """`sex` is each case's place in SEXES, and `age` its completed years at diagnosis or −1."""
    group: Integers = sex * len(_AGE_GROUPS) + sum(age >= cut for cut in _CUTS)
    return group.astype(np.int8)


def survival_cells(model: SurvivalModel, parts: Sequence[Followed], longest: int) -> pl.DataFrame:
    """Return rows of internal.survival_cells, less model_id, up to `longest` years.

    The cases' groups are those of `shown_group`.
    """
    is_found = np.any([np.bincount(part.group, minlength=len(_GROUPS)) for part in parts], axis=0)
    sets, place = np.flatnonzero(_MEMBERS @ is_found), np.cumsum(is_found, dtype=np.int8) - 1
    years = np.array([0.25, 0.5, *range(1, longest + 1)])
    parts = [part._replace(group=place[part.group]) for part in parts]
    found = compare(model, parts, _MEMBERS[sets][:, is_found], years)
    rows, columns = np.nonzero(found.n_at_risk)
    values = {name: table[rows, columns] for name, table in found._asdict().items()}
    return _LABELS[sets[rows]].hstack(pl.DataFrame({"years": years[columns], **values}))
