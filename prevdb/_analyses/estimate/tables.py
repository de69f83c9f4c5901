"""Adds figures up over sexes, areas and ages, and stores them with their limits."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._analyses.estimate.incidence import CHANGE
from prevdb._analyses.estimate.layout import Layout, Site
from prevdb._analyses.estimate.windows import EVER
from prevdb._database.session import Session
from prevdb._database.ymd import decimal_year
from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL
from prevdb._stats.arrays import Flags, Floats, Integers
from prevdb._stats.estimate.ahead import TREATMENT
from prevdb._stats.estimate.before import HISTORY
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.survivors import DELAY

_SHARED_BY_SEXES = (DELAY, HISTORY, TREATMENT, CHANGE)
_SEXES = ["both", "female", "male", "unknown"]
_PART_COLUMNS = [f"n_{part.name.lower()}" for part in Part]


class Basis(NamedTuple):
    """By window and area: the last part that can hold anyone, and whether the figure is just that
    of a paper's view, which it must then equal.
    """

    last_part: Integers
    is_plain: Flags


def with_both_sexes(
    by_sex: Mapping[str, Figures], shared: Sequence[str] = _SHARED_BY_SEXES
) -> dict[str, Figures]:
    marked = {sex: figures.of_sex(sex, shared) for sex, figures in by_sex.items()}
    return {"both": reduce(add, marked.values())} | marked


def store_persons(sql: Session, frames: Iterable[pl.DataFrame]) -> None:
    sql.run_with(
        "INSERT INTO internal.estimated_persons BY NAME FROM labelled_estimates('python_rows')",
        pl.concat(frames).with_row_index("place"),
    )


class Table:
    """Gathers the rows of some windows or years, site by site. The sexes share the errors named."""

    def __init__(
        self, work: Work, layout: Layout, basis: Basis, shared: Sequence[str] = _SHARED_BY_SEXES
    ) -> None:
        self._shared = shared
        self._work, self._layout, self._basis = work, layout, basis
        self._keys: list[tuple[int, int]] = []
        self._rows: list[Floats] = []
        last_part = basis.last_part
        if layout.has_named_areas:
            last_part = np.column_stack([last_part, last_part.max(axis=1)])
        self._last_part = np.repeat(last_part[..., None], len(layout.span_ids), axis=-1)

    def add(self, site: Site, by_sex: Mapping[str, Figures]) -> None:
        layout, basis = self._layout, self._basis
        filled = np.where(basis.is_plain, Part.REGISTERED, basis.last_part)
        totals = {}
        for sex, figures in by_sex.items():
            grouped = figures.grouped(layout.first_classes).never_fewer(filled).with_total(2)
            totals[sex] = grouped.with_total(1) if layout.has_named_areas else grouped
        for sex, figures in with_both_sexes(totals, self._shared).items():
            self._keys.append((site.site_id, _SEXES.index(sex)))
            columns = [figures.se[..., None], figures.weight[..., None], figures.parts]
            self._rows.append(np.concatenate(columns, axis=-1))

    def persons(self, day: date, durations: Floats) -> pl.DataFrame:
        years = [None if duration == EVER else int(duration) for duration in durations]
        rows = self._frame("persons", [decimal_year(day)] * len(years), "duration_years", years)
        return rows.with_columns(index_date=day)

    def store_cases(self, years: Sequence[int]) -> None:
        rows = self._frame("cases", [year + 0.5 for year in years], "year", years)
        self._work.sql.run_with(
            "INSERT INTO internal.estimated_cases BY NAME "
            "SELECT * RENAME (population AS person_years) FROM labelled_estimates('python_rows')",
            rows.drop(_PART_COLUMNS[1:]).with_row_index("place"),
        )

    def _frame(
        self, name: str, times: Sequence[float], key: str, values: Sequence[int | None]
    ) -> pl.DataFrame:
        layout = self._layout
        # By window, and then by site and sex.
        stacked = np.stack(self._rows, axis=1)
        window, stratum, area, group = np.indices(stacked.shape[:-1]).reshape(4, -1)
        rows = stacked.reshape(-1, stacked.shape[-1])
        figures = Figures(rows[:, 2:], rows[:, 0] ** 2, rows[:, 1])
        last_part = self._last_part[window, area, group]
        lower, upper = figures.limits(self._work.settings.results.confidence, last_part == 0)
        site_ids, sexes = np.array(self._keys).T
        bases = ["counted", *["estimated"] * (len(Part) - 2), "projected"]
        return pl.DataFrame(
            {
                "index_time": np.array(times)[window],
                key: pl.Series(values, dtype=pl.Int32).gather(window),
                "site_id": site_ids[stratum],
                "sex": pl.Series(_SEXES).gather(sexes[stratum]),
                "area": pl.Series([*layout.areas, ALL]).gather(area),
                "span_id": layout.span_ids[group],
                "basis": pl.Series(bases).gather(last_part),
                name: figures.value,
                f"{name}_se": figures.se,
                f"{name}_lower": lower,
                f"{name}_upper": upper,
            }
            | dict(zip(_PART_COLUMNS, figures.parts.T, strict=True))
        )
