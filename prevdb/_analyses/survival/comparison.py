"""Makes the rows of `survival_fit` for one flexible model."""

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


def survival_cells(
    model: SurvivalModel, cases: Followed, sex: Integers, age: Integers, longest: int
) -> pl.DataFrame:
    """Return rows of internal.survival_cells, less model_id, up to `longest` years.

    `sex` is each case's place in SEXES, and `age` its completed years at diagnosis or −1.
    """
    group = sex * len(_AGE_GROUPS) + sum(age >= cut for cut in _CUTS)
    is_found = np.bincount(group, minlength=len(_GROUPS)) > 0
    sets = np.flatnonzero(_MEMBERS @ is_found)
    years = np.array([0.25, 0.5, *range(1, longest + 1)])
    found = compare(
        model, cases, (np.cumsum(is_found) - 1)[group], _MEMBERS[sets][:, is_found], years
    )
    rows, columns = np.nonzero(found.n_at_risk)
    values = {name: table[rows, columns] for name, table in found._asdict().items()}
    return _LABELS[sets[rows]].hstack(pl.DataFrame({"years": years[columns], **values}))
