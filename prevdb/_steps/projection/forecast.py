"""Projects every part from the data up to the end of one year."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date
from typing import Any

import numpy as np
import polars as pl

from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._stats.arrays import Floats
from prevdb._stats.fitting import FitError
from prevdb._stats.pisani import Estimate, grouped_incidence, prevalence
from prevdb._stats.single_ages import N_AGES
from prevdb._stats.trend import FITTED_YEARS
from prevdb._steps.projection.part import Part
from prevdb._steps.projection.population import person_years, trend_ages
from prevdb._storage.models import Model
from prevdb._storage.workspace import Workspace

_PERIOD_YEARS = 3
# With fewer deaths or diagnoses than this, the few at risk soon after diagnosis decide the curve.
_FEWEST_IN_PERIOD = 20
# So many give a survival probability to about 0.001.
_MOST_RECORDS = 250_000
_BATCH_RECORDS = 1_000_000


@dataclass
class Forecast:
    """The back-test gives prevalence only, and for all ages together."""

    workspace: Workspace
    last_year: int
    until: int
    is_backtest: bool = False
    models: list[Model] = field(default_factory=list)

    def __post_init__(self) -> None:
        workspace = self.workspace
        starts = dict(
            workspace.rows("SELECT area, min(first_year) FROM internal.area_regions GROUP BY 1")
        )
        # How many years each area's oldest registry has run; the last ten of them give the trend.
        self.lengths: dict[str, int] = {
            area: self.last_year + 1 - start for area, start in sorted(starts.items())
        }
        self._trend_starts = {
            area: max(start, self.last_year + 1 - FITTED_YEARS)
            for area, start in (starts | {ALL: min(starts.values())}).items()
        }
        self._years = range(workspace.settings.registry.first_year, self.last_year + 1)
        self._durations = workspace.settings.prevalence.durations
        self._longest = min(max(self._durations), len(self._years))
        self._ages = trend_ages(workspace)
        self._span_ids, self._members = self._age_groups()

    def run(self) -> None:
        """Store the estimates in internal.projections, and keep the models."""
        workspace = self.workspace
        workspace.share(
            "projection_areas",
            [{"area": area, "trend_start": start} for area, start in self._trend_starts.items()],
        )
        people = person_years(workspace, range(self._years[0], self.until + 1), self._ages)
        counts = workspace.frame(
            "FROM projection_counts(?, ?)", [self.last_year, self._longest]
        ).partition_by("part_id", as_dict=True)
        records = self._records()
        workspace.create("projected_cells")
        cells = []
        for keys in workspace.frame("FROM projection_parts ORDER BY part_id").iter_rows(named=True):
            form, estimates = None, self._blank(keys["area"], 0.0)
            if (own := counts.get((keys["part_id"],))) is not None:
                follow_up, is_ageless = next(records), keys["is_ageless"]
                try:
                    if not (
                        exposure := people.get((keys["population_area"], keys["population_sex"]))
                    ):
                        raise FitError("no population")
                    part = Part(
                        own,
                        exposure.pooled() if is_ageless else exposure,
                        (0,) if is_ageless else self._ages,
                        self._years,
                        self._trend_starts[keys["area"]],
                        is_ageless,
                    )
                    form, estimates = self._project(keys, part, follow_up)
                except FitError as error:
                    self._keep("incidence_trend", keys, None, f"failed: {error}", None)
                    estimates = self._blank(keys["area"], np.nan)
            cells.append(self._cells(keys["part_id"], form, estimates))
        workspace.store("projected_cells", pl.concat(cells))
        workspace.fill(
            "internal.projections", "projection_totals(?, ?)", [self.last_year + 1, self.until]
        )
        workspace.drop("projected_cells", "chosen_records")

    def _project(
        self, keys: dict[str, Any], part: Part, records: pl.DataFrame
    ) -> tuple[str, dict[int | None, Estimate]]:
        trend, incidence = part.incidence()
        model, survival = part.survival(records, self.workspace.settings.survival.df, self._longest)
        fit = trend.fit.with_constants(dispersion=trend.dispersion, trend_year=self.last_year)
        self._keep("incidence_trend", keys, trend.form, trend.status, fit)
        self._keep("period_survival", keys, model.form, model.status, model.fit, model.knots)

        groups = self._members[part.is_ageless]
        estimates = self._blank(keys["area"], 0.0)
        for duration in estimates:
            if duration is None:
                estimates[None] = grouped_incidence(incidence, groups)
            elif duration <= self.lengths[keys["area"]]:
                share = part.counted_share(duration)
                estimates[duration] = prevalence(incidence, survival, share, groups, duration)
        return trend.form, estimates

    def _keep(
        self,
        kind: str,
        keys: dict[str, Any],
        form: str | None,
        status: str,
        fit: Any,
        knots: Any = None,
    ) -> None:
        site, sex, area = keys["site"], keys["sex"], keys["area"]
        day = date(self.last_year, 12, 31)
        self.models.append(Model(kind, site, sex, form, status, fit, area, day, knots))

    def _blank(self, area: str, value: float) -> dict[int | None, Estimate]:
        """Return `value` for incidence (None) and each duration; NaN where the registry is too short."""
        shape = self.until - self.last_year, len(self._span_ids)
        quantities = [*([] if self.is_backtest else [None]), *self._durations]
        return {
            duration: Estimate(
                *np.full((2, *shape), value if (duration or 1) <= self.lengths[area] else np.nan)
            )
            for duration in quantities
        }

    def _cells(
        self, part_id: int, form: str | None, estimates: dict[int | None, Estimate]
    ) -> pl.DataFrame:
        values, variances = np.stack(list(estimates.values()), axis=1)
        which, years, spans = np.indices(values.shape).reshape(3, -1)
        persons = "backtest" if self.is_backtest else "prevalence"
        quantities = [persons if duration else "incidence" for duration in estimates]
        return pl.DataFrame(
            {
                "quantity": pl.Series(quantities).gather(which),
                "duration_years": pl.Series(list(estimates), dtype=pl.Int32).gather(which),
                "form": pl.Series([form] * len(estimates), dtype=pl.String).gather(which),
                "part_id": np.full(len(which), part_id),
                "year": self.last_year + 1 + years,
                "span_id": self._span_ids[spans],
                "value": values.ravel(),
                "variance": variances.ravel(),
            }
        )

    def _records(self) -> Iterator[pl.DataFrame]:
        """Yield the follow-up of each part that has cases, in order, holding only a batch at a time."""
        opens = date(self.last_year - _PERIOD_YEARS, 12, 31)
        self.workspace.run(
            "CREATE TEMP TABLE chosen_records AS FROM period_records(?, ?, ?, ?)",
            [self.last_year, opens, _FEWEST_IN_PERIOD, _MOST_RECORDS],
        )
        for first, last in self.workspace.rows("FROM record_batches(?)", [_BATCH_RECORDS]):
            query = "FROM chosen_records WHERE part_id BETWEEN ? AND ? ORDER BY ALL"
            yield from self.workspace.frame(query, [first, last]).partition_by("part_id")

    def _age_groups(self) -> tuple[Floats, dict[bool, Floats]]:
        """Return the spans' ids, and which ages each holds: for known ages, and for unknown ones."""
        spans = self.workspace.frame(
            "FROM internal.age_spans WHERE is_published AND (is_total OR NOT ?) ORDER BY span_id",
            [self.is_backtest],
        )
        ages = np.arange(N_AGES + self._longest)
        starts = spans["age_from"].fill_null(0).to_numpy()[:, None]
        ends = spans["age_to"].fill_null(len(ages)).to_numpy()[:, None]
        is_unknown = (spans["age_group"] == UNKNOWN).to_numpy()[:, None]
        known = (starts <= ages) & (ages < ends) & ~is_unknown
        unknown = np.broadcast_to(is_unknown | spans["is_total"].to_numpy()[:, None], known.shape)
        return spans["span_id"].to_numpy(), {False: known * 1.0, True: unknown * 1.0}
