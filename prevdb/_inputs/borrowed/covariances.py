"""Builds and checks the covariance matrix of each borrowed model."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._inputs.staging.side_files import error_at, first_repeat
from prevdb._inputs.staging.stage import Staged
from prevdb._stats.arrays import Floats
from prevdb._stats.covariance import first_asymmetry, first_indefinite
from prevdb._stats.fitting import Fit
from prevdb._stats.incidence.curve import AGE_LIMITS

# Site, sex and kind.
Key = tuple[str, str, str]
_CONSTANTS = ("reference_age", "reference_year", *AGE_LIMITS)
# Published standard errors may have two digits.
_SE_TOLERANCE = 0.05


class _Entry(NamedTuple):
    row_id: int
    value: float


_Entries = dict[tuple[int, int], _Entry]


def with_covariances(
    staged: Staged, rows: pl.DataFrame, fits: Mapping[Key, Fit], parameters: pl.DataFrame
) -> dict[Key, Fit]:
    entries = _entries(staged, rows, fits)
    stated_se = {key[:3]: key[3] for key in parameters["site", "sex", "name", "se"].rows()}
    completed = {}
    for key, fit in fits.items():
        completed[key] = replace(fit, covariance=_matrix(staged, key, fit, entries[key]))
        stated = [stated_se[*key[:2], name] for name in fit.names]
        _warn_of_gaps(staged, key, completed[key], entries[key], stated)
    return completed


def _entries(
    staged: Staged, rows: pl.DataFrame, fits: Mapping[Key, Fit]
) -> defaultdict[Key, _Entries]:
    if repeat := first_repeat(rows, ["site", "sex", "row_name", "column_name"]):
        message = f"the same site, sex and names as {staged.place(repeat[1])}. Keep one row."
        raise error_at(staged, repeat[0], "column_name", message)
    entries: defaultdict[Key, _Entries] = defaultdict(dict)
    for row in rows.rows(named=True):
        site, sex, row_id, value = row["site"], row["sex"], row["row_id"], row["covariance"]
        places = []
        for column in ("row_name", "column_name"):
            name, fit = row[column], fits.get((site, sex, row[f"{column}_kind"]))
            if fit is None or name not in fit.names:
                message = f"{site}, {sex} has no parameter {name}. Add it, or remove this row."
                raise error_at(staged, row_id, column, message)
            if value and name.startswith(_CONSTANTS):
                message = f"{name} is a constant, which has no variance. Remove this row."
                raise error_at(staged, row_id, column, message)
            places.append(fit.names.index(name))
        if row["row_name_kind"] == row["column_name_kind"]:
            entries[site, sex, row["row_name_kind"]][places[0], places[1]] = _Entry(row_id, value)
        elif value:
            message = "incidence and survival are taken as independent. Remove this row."
            raise error_at(staged, row_id, "covariance", message)
    return entries


def _matrix(staged: Staged, key: Key, fit: Fit, entries: _Entries) -> Floats:
    """An entry stands for its mirror image too, unless that is given."""
    matrix, names = np.zeros_like(fit.covariance), fit.names
    for (i, j), entry in entries.items():
        matrix[i, j], matrix[j, i] = entry.value, entries.get((j, i), entry).value
    if pair := first_asymmetry(matrix):
        first, second = sorted([entries[pair], entries[pair[::-1]]])
        raise error_at(
            staged,
            second.row_id,
            "covariance",
            f"{second.value:g} differs from {first.value:g} in {staged.place(first.row_id)}, so "
            "the matrix is not symmetric. Correct one, or give only one triangle.",
        )
    matrix = (matrix + matrix.T) / 2
    if (at := first_indefinite(matrix)) is not None:
        own = entries.get((at, at)) or min(entry for pair, entry in entries.items() if at in pair)
        raise error_at(
            staged,
            own.row_id,
            "covariance",
            f"the matrix of the {_title(key)} is not positive semi-definite: the variance of "
            f"{names[at]} is missing, negative or too small for its covariances. Correct them, and "
            "give all their digits.",
        )
    return matrix


def _warn_of_gaps(
    staged: Staged, key: Key, fit: Fit, entries: _Entries, stated_se: list[float | None]
) -> None:
    def warn(kind: str, message: str) -> None:
        staged.loading.warn(kind, f"{staged.input.file}, {_title(key)}: {message}", *key[:2])

    exact, differing = [], []
    for i, (name, se, stated) in enumerate(zip(fit.names, fit.se, stated_se, strict=True)):
        if (i, i) not in entries:
            exact += [name] * (stated != 0 and not name.startswith(_CONSTANTS))
        elif stated is not None and abs(se - stated) > _SE_TOLERANCE * se:
            differing.append(name)
    if exact:
        warn(
            "borrowed_without_covariances",
            f"there is no variance of {', '.join(exact)}, so the intervals are too narrow. Add it, "
            "as 0 if the parameter was held fixed.",
        )
    if differing:
        warn(
            "borrowed_se_differs",
            f"the variance of {', '.join(differing)} is not the square of its se. The variance is "
            "used: check that both files come from one fit.",
        )
    free = np.flatnonzero(fit.se).tolist()
    absent = [(i, j) for i in free for j in free if i < j and not {(i, j), (j, i)} & entries.keys()]
    for i, j in absent[:1]:
        warn(
            "borrowed_covariances_missing",
            f"the covariance of {fit.names[i]} and {fit.names[j]} is not given and is taken as 0 "
            f"({len(absent)} such pairs), so the intervals may be too wide or too narrow.",
        )


def _title(key: Key) -> str:
    site, sex, kind = key
    return f"{kind} model of {site}, {sex}"
