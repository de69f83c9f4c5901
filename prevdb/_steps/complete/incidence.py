"""Counts first tumours and person-years, fits the incidence models, and stores how well they fit."""

from collections.abc import Iterable
from functools import cached_property

import numpy as np
import polars as pl

from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.fitting import Attempt, Fit, FitError
from prevdb._stats.incidence_choice import fit_incidence, free_part, refit_incidence
from prevdb._stats.incidence_exposure import Exposure, exposure_of
from prevdb._stats.incidence_likelihood import Likelihood
from prevdb._storage.workspace import Workspace

_NO_POPULATION = Attempt(
    None, None, "failed: incidence cannot be fitted without a population by age"
)


class IncidenceData:
    """One site and sex. `tumours` is its `first_tumours`; `first_year` leaves earlier years out."""

    def __init__(
        self,
        workspace: Workspace,
        site_id: int,
        sex: str,
        tumours: pl.DataFrame,
        first_year: int | None = None,
    ) -> None:
        registry = workspace.settings.registry
        self._tumours = tumours
        self._years = np.arange(first_year or registry.first_year, registry.last_year + 1)
        self._likelihoods: dict[tuple[str, ...], Likelihood] = {}
        population = workspace.frame(
            "FROM incidence_person_years WHERE sex = ? AND year >= ? ORDER BY year, age",
            [sex, int(self._years[0])],
        )
        self._cuts = np.unique(population["age"].to_numpy())
        self._person_years = population["person_years"].to_numpy().reshape(len(self._years), -1)
        counts = workspace.frame("FROM incidence_counts(?, ?)", [site_id, sex])
        self._cases = self._tally(
            self._cells(counts["year"], counts["age"]), counts["cases"].to_numpy()
        )

    def fit(self, form: str) -> Attempt:
        if not self.has_population:
            return _NO_POPULATION
        return fit_incidence(self._exposure, self._cases, form)

    def refit(self, like: Attempt, weights: Floats) -> Attempt:
        """Fit the model of `like` again, with a weight for each row of `tumours`."""
        if like.fit is None:
            return like
        counts = self._tally(self._cell_of_tumour, weights)[self._exposure.is_used]
        try:
            return like._replace(fit=refit_incidence(self._likelihood(like.fit), counts, like.fit))
        except FitError as error:
            return Attempt(None, None, f"failed: {error}")

    def compared(self, fit: Fit | None) -> pl.DataFrame:
        """Return observed and fitted cases for each year and age class that has person-years."""
        exposure = self._exposure
        year, age_class = np.nonzero(exposure.is_used)
        fitted = np.full(len(year), np.nan)
        if fit:
            fitted = self._likelihood(fit).expected(free_part(fit)[1])
        return pl.DataFrame(
            {
                "year": self._years[year],
                "age": self._cuts[age_class],
                "person_years": self._person_years[exposure.is_used],
                "observed_cases": self._cases[exposure.is_used],
                "fitted_cases": fitted,
            }
        )

    @property
    def has_population(self) -> bool:
        return len(self._cuts) > 0

    @cached_property
    def _exposure(self) -> Exposure:
        return exposure_of(self._years, self._cuts, self._person_years)

    @cached_property
    def _cell_of_tumour(self) -> Integers:
        diagnosis, birth = self._tumours["diagnosis_ymd"], self._tumours["birth_ymd"]
        return self._cells(diagnosis // 10000, (diagnosis - birth) // 10000)

    def _likelihood(self, fit: Fit) -> Likelihood:
        names = free_part(fit)[0]
        if names not in self._likelihoods:
            self._likelihoods[names] = Likelihood(names, self._exposure)
        return self._likelihoods[names]

    def _cells(self, year: pl.Series, age: pl.Series) -> Integers:
        """Return each one's place in the table of years by classes; one past its end if it has none."""
        row = year.to_numpy() - self._years[0]
        column = np.searchsorted(self._cuts, age.fill_null(-1).to_numpy(), side="right") - 1
        is_inside = (row >= 0) & (column >= 0)
        return np.where(is_inside, row * len(self._cuts) + column, self._person_years.size)

    def _tally(self, cells: Integers, weights: Floats) -> Floats:
        size = self._person_years.size
        sums = np.bincount(cells, weights, size + 1).astype(np.float64)
        return sums[:size].reshape(self._person_years.shape)


def store_incidence_fit(
    workspace: Workspace, fits: Iterable[tuple[str, str, IncidenceData, Fit | None]]
) -> None:
    """Fill `incidence_fit` from each site's name, sex, data and the model fitted on those data."""
    frames = [
        data.compared(fit).with_columns(site=pl.lit(site), sex=pl.lit(sex))
        for site, sex, data, fit in fits
        if data.has_population
    ]
    if frames:
        workspace.share("incidence_classes", pl.concat(frames))
        workspace.fill("internal.incidence_cells", "incidence_by_age_group()")
        workspace.drop("incidence_classes")
