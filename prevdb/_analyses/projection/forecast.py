"""Projects every caseload from the data up to the end of one year."""

from collections import defaultdict
from dataclasses import dataclass, replace
from datetime import date

import numpy as np
import polars as pl

from prevdb._analyses.projection.caseload import Caseload
from prevdb._analyses.projection.population import PersonYears, person_years, trend_ages
from prevdb._analyses.projection.survival import fit_curves, period_years
from prevdb._database.models import Model
from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL, UNKNOWN
from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.fitting import FitError
from prevdb._stats.flexible.fit import SurvivalModel
from prevdb._stats.projection.pisani import grouped_incidence, prevalence
from prevdb._stats.projection.single_ages import N_AGES
from prevdb._stats.projection.trend import first_fitted_year
from prevdb._stats.status import FITTED, Status


@dataclass
class Forecast:
    """The back-test gives prevalence only, and for all ages together."""

    work: Work
    last_year: int
    until: int
    is_backtest: bool = False

    def __post_init__(self) -> None:
        work = self.work
        self.models: list[Model] = []
        self.too_steep: list[Model] = []
        assert work.settings.projection is not None
        self._is_spread = work.settings.projection.diagnoses == "spread"
        self.first_year_survivors: defaultdict[str, Floats] = defaultdict(lambda: np.zeros(2))
        starts = dict(
            work.sql.rows("SELECT area, min(first_year) FROM internal.area_regions GROUP BY 1")
        )
        # How many years each area's oldest registry has run; the last ten of them give the trend.
        self.lengths: dict[str, int] = {
            area: self.last_year + 1 - start for area, start in sorted(starts.items())
        }
        self._unusual_years = work.settings.registry.unusual_years
        self.trend_starts = {
            area: max(start, first_fitted_year(self.last_year, self._unusual_years))
            for area, start in (starts | {ALL: min(starts.values())}).items()
        }
        self._years = range(work.settings.registry.first_year, self.last_year + 1)
        durations = work.settings.prevalence.durations
        self._longest = min(max(durations), len(self._years))
        # None stands for incidence.
        self._durations: list[int | None] = [*([] if self.is_backtest else [None]), *durations]
        self._span_ids, self._members = self._age_groups()

    def run(self) -> None:
        """Store the estimates in internal.projections, and keep the models."""
        work = self.work
        work.sql.share(
            "projection_areas",
            [{"area": area, "trend_start": start} for area, start in self.trend_starts.items()],
        )
        keys = work.sql.frame("FROM projection_caseloads ORDER BY caseload_id").to_dicts()
        counts = work.sql.frame(
            "FROM projection_counts(?, ?, ?)",
            [self.last_year, period_years(work, self.last_year), self._longest],
        )
        ages = trend_ages(work.sql)
        caseloads = {
            caseload_id: Caseload(keys[caseload_id], own, self._years, ages)
            for own in counts.partition_by("caseload_id")
            for caseload_id in [own["caseload_id"][0]]
        }
        curves = fit_curves(work, self.last_year, caseloads)

        # A caseload without cases stays 0, but nothing is known of a duration longer than the registry.
        shape = len(keys), len(self._durations), 2, self.until - self.last_year, len(self._span_ids)
        cells, forms = np.zeros(shape), dict[int, str | None]()
        lengths = np.array([self.lengths[own["area"]] for own in keys])
        cells[lengths[:, None] < [duration or 1 for duration in self._durations]] = np.nan
        people = person_years(work.sql, range(self._years[0], self.until + 1), ages)
        for caseload_id, caseload in caseloads.items():
            own = people.get((caseload.keys["population_area"], caseload.keys["population_sex"]))
            forms[caseload_id] = self._project(
                caseload, own, curves[caseload_id], cells[caseload_id]
            )
        self._store(cells, [forms.get(caseload_id) for caseload_id in range(len(keys))])

    def _project(
        self, caseload: Caseload, people: PersonYears | None, curve: SurvivalModel, cells: Floats
    ) -> str | None:
        """Fill the caseload's cells, and return the form of its trend."""
        site, sex, area = (caseload.keys[name] for name in ("site", "sex", "area"))
        day = date(self.last_year, 12, 31)
        blank = Model("incidence_trend", site, sex, None, FITTED, None, area, day)
        try:
            trend, incidence = caseload.incidence(
                people, self.trend_starts[area], self._unusual_years
            )
        except FitError as error:
            self.models.append(replace(blank, status=Status.failed(error.reason)))
            cells[:] = np.nan
            return None
        fit = trend.fit.with_constants(dispersion=trend.dispersion, trend_year=self.last_year)
        knots = None if curve.knots is None else curve.knots.tolist()
        models = [
            replace(blank, form=trend.form, status=trend.status, fit=fit),
            Model(
                "period_survival", site, sex, curve.form, curve.status, curve.fit, area, day, knots
            ),
        ]
        if caseload.is_ageless:
            reason = "for the cases of unknown age"
            models = [replace(model, status=model.status.after(reason)) for model in models]
        self.models += models
        if trend.is_too_steep:
            self.too_steep.append(models[0])
        if curve.fit and not (self.is_backtest or self._is_spread):
            first_years = [
                caseload.survival(curve, 1, spread).chance[0] for spread in (False, True)
            ]
            self.first_year_survivors[site] += np.array(first_years) @ incidence.cases[-1]

        survival = caseload.survival(curve, self._longest, self._is_spread)
        groups = self._members[caseload.is_ageless]
        for i, duration in enumerate(self._durations):
            if duration is None:
                cells[i] = grouped_incidence(incidence, groups)
            elif duration <= self.lengths[area]:
                share = caseload.counted_share(duration)
                cells[i] = prevalence(incidence, survival, share, groups, duration)
        return trend.form

    def _store(self, cells: Floats, forms: list[str | None]) -> None:
        values, variances = np.moveaxis(cells, 2, 0)
        caseload_ids, which, years, spans = np.indices(values.shape).reshape(4, -1)
        persons = "backtest" if self.is_backtest else "prevalence"
        quantities = [persons if duration else "incidence" for duration in self._durations]
        rows = pl.DataFrame(
            {
                "quantity": pl.Series(quantities).gather(which),
                "duration_years": pl.Series(self._durations, dtype=pl.Int32).gather(which),
                "form": pl.Series(forms, dtype=pl.String).gather(caseload_ids),
                "caseload_id": caseload_ids,
                "year": self.last_year + 1 + years,
                "span_id": self._span_ids[spans],
                "value": values.ravel(),
                "variance": variances.ravel(),
            }
        )
        self.work.sql.share("projected_cells", rows)
        self.work.sql.fill(
            "internal.projections", "projection_totals(?, ?)", [self.last_year + 1, self.until]
        )
        self.work.sql.drop("projected_cells")

    def _age_groups(self) -> tuple[Integers, dict[bool, Floats]]:
        """Return the spans' ids, and which ages each holds: for known ages, and for unknown ones."""
        spans = self.work.sql.frame(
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
