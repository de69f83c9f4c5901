"""Counts first tumours and person-years, fits the incidence models, and stores how well they fit."""

from functools import cached_property

import numpy as np
import polars as pl

from prevdb._analyses.complete.tumours import Block, Tumours
from prevdb._database.session import Session
from prevdb._declarations.work import Work
from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.fitting import Attempt, Fit, FitError
from prevdb._stats.incidence.exposure import Exposure, exposure_of
from prevdb._stats.incidence.fit import fit_incidence, free_part, refit_incidence
from prevdb._stats.incidence.likelihood import Likelihood

_NO_POPULATION = Attempt.failed("incidence cannot be fitted without a population by age")


class PersonYears:
    """One sex's population from `first_year` on, in a table of years by classes of age.

    Unusual years have neither people nor tumours in it, so no fit or resample sees them.
    """

    def __init__(self, work: Work, sex: str, first_year: int) -> None:
        self.years = np.arange(first_year, work.settings.registry.last_year + 1)
        population = work.sql.frame(
            "FROM incidence_person_years WHERE sex = ? AND year >= ? ORDER BY year, age",
            [sex, first_year],
        )
        self.cuts = np.unique(population["age"].to_numpy())
        self._unusual_years = work.settings.registry.unusual_years
        table = population["person_years"].to_numpy().reshape(len(self.years), -1)
        self.table = np.where(np.isin(self.years, self._unusual_years)[:, None], np.nan, table)

    @cached_property
    def exposure(self) -> Exposure:
        return exposure_of(self.years, self.cuts, self.table)

    def cells(self, block: Block) -> Integers:
        """Return each tumour's place in the table; one past its end if it has none."""
        year = block.year
        row = np.where(np.isin(year, self._unusual_years), -1, year - self.years[0])
        ages = np.arange(-1, block.age.max() + 1)
        column = (np.searchsorted(self.cuts, ages, side="right") - 1).take(block.age + 1)
        return np.where((row >= 0) & (column >= 0), row * len(self.cuts) + column, self.table.size)


class IncidenceData:
    """One site and sex."""

    def __init__(self, person_years: PersonYears, tumours: Tumours) -> None:
        self._person_years = person_years
        narrowest = np.min_scalar_type(person_years.table.size)
        self._cells = [person_years.cells(block).astype(narrowest) for block in tumours.blocks()]
        self._cases = self._tally(None)
        self._likelihoods: dict[tuple[str, ...], Likelihood] = {}

    def fit(self, form: str) -> Attempt:
        if not self.has_population:
            return _NO_POPULATION
        return fit_incidence(self._exposure, self._cases, form)

    def refit(self, like: Attempt, weights: Floats) -> Attempt:
        """Fit the model of `like` again, with a weight for each of the tumours."""
        if like.fit is None:
            return like
        counts = self._tally(weights)[self._exposure.is_used]
        try:
            return like._replace(fit=refit_incidence(self._likelihood(like.fit), counts, like.fit))
        except FitError as error:
            return Attempt.failed(error.reason)

    def compared(self, fit: Fit | None) -> pl.DataFrame:
        """Return observed and fitted cases for each year and age class that has person-years."""
        exposure = self._exposure
        year, age_class = np.nonzero(exposure.is_used)
        fitted = np.full(len(year), np.nan)
        if fit:
            fitted = self._likelihood(fit).expected(free_part(fit)[1])
        return pl.DataFrame(
            {
                "year": self._person_years.years[year],
                "age": self._person_years.cuts[age_class],
                "person_years": self._person_years.table[exposure.is_used],
                "observed_cases": self._cases[exposure.is_used],
                "fitted_cases": fitted,
            }
        )

    @property
    def has_population(self) -> bool:
        return len(self._person_years.cuts) > 0

    @property
    def _exposure(self) -> Exposure:
        return self._person_years.exposure

    def _likelihood(self, fit: Fit) -> Likelihood:
        names = free_part(fit)[0]
        if names not in self._likelihoods:
            self._likelihoods[names] = Likelihood(names, self._exposure)
        return self._likelihoods[names]

    def _tally(self, weights: Floats | None) -> Floats:
        table = self._person_years.table
        sums, first = np.zeros(table.size + 1), 0
        for cells in self._cells:
            own = None if weights is None else weights[first : first + len(cells)]
            sums += np.bincount(cells, own, len(sums))
            first += len(cells)
        return sums[: table.size].reshape(table.shape)


def store_incidence_fit(sql: Session, frames: list[pl.DataFrame]) -> None:
    """Fill `incidence_fit` from frames of `compared`, with a site and a sex."""
    if frames:
        sql.share("incidence_classes", pl.concat(frames))
        sql.fill("internal.incidence_cells", "incidence_by_age_group()")
        sql.drop("incidence_classes")
