"""What the registry shows of the children of each site, in the shapes that the estimate uses."""

from collections.abc import Iterator, Sequence
from datetime import date
from functools import cached_property

import numpy as np
import polars as pl

from prevdb._analyses.complete.models import FEWEST_YEARS
from prevdb._analyses.estimate.background import Background, DeathRates
from prevdb._analyses.estimate.counts import Counts
from prevdb._analyses.estimate.exits import cells_in
from prevdb._analyses.estimate.layout import Layout, Site
from prevdb._analyses.estimate.population import FEWEST_CLASSES, Population
from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import UNKNOWN
from prevdb._stats.childhood import ChildhoodModel, Diagnoses, fit_childhood
from prevdb._stats.estimate.survivors import Tally
from prevdb._stats.excess.fit import FEWEST_CASES
from prevdb._stats.fitting import FitError


class Children:
    """Each person's first tumour of a site, if it came before `age`."""

    def __init__(self, work: Work, days: Sequence[date], age: int) -> None:
        self._work, self._age = work, age
        self._registry = work.settings.registry
        self.years = np.arange(self._registry.first_year, self._registry.last_year + 1)
        self._is_usual = ~np.isin(self.years, self._registry.unusual_years)
        self.layout = Layout(work)
        years = range(self.years[0], self.years[-1] + 1)
        self.population = Population(work.sql, self.layout, days, years)
        has_delay = work.settings.delay is not None
        self._counts = Counts(work.sql, self.layout, self.population, years, has_delay)
        factors = self._counts.factors_name
        work.sql.run(
            f"CREATE TEMP TABLE childhood_episodes AS FROM episodes_before({age}, '{factors}')"
        )
        work.sql.share("childhood_dates", pl.DataFrame({"index_date": days}))
        work.sql.run(f"CREATE TEMP TABLE childhood_alive AS FROM children_alive({age})")
        self._survivors = work.sql.frame("FROM childhood_tallies")
        tumours = work.sql.frame("FROM childhood_tumours")
        self._tumours = dict(self._counts.by_site(tumours))

    def has_cases(self, site: Site, sex: str) -> bool:
        return not self._tumours[site][sex].is_empty()

    def size(self, site: Site) -> int:
        """Return the cases of the usual years."""
        return int(self._usual_exits(site)["n"].sum()) if self._has_any(site) else 0

    def survivors(self, day: date) -> Iterator[tuple[Site, dict[str, Tally]]]:
        """Yield them by area, class of age on the day, and year of diagnosis."""
        rows = self._survivors.filter(index_date=day)
        years = self.years[self.years <= day.year]
        scales = {
            sex: self.population.scale_on(day, sex, years) for sex in ("both", "female", "male")
        }
        for site, by_sex in self._counts.by_site(rows):
            tallies = {
                sex: Tally(
                    *self._counts.dense(own, own["year"].to_numpy() - years[0], len(years)),
                    scales[site.population_sex(sex)],
                )
                for sex, own in by_sex.items()
            }
            yield site, tallies

    def diagnoses(self, site: Site, sex: str) -> Diagnoses:
        rows, classes = self._tumours[site][sex], self.layout.classes
        places = rows["year"].to_numpy() - self.years[0]
        _, cases, variance = (
            each[:, : self._age] for each in self._counts.dense(rows, places, len(self.years), True)
        )
        people = self.population.people(
            site.population_sex(sex), (self.years + 0.5).tolist(), is_covered=True
        )
        people = (people[:, classes.of_age] * classes.shares()[:, None])[:, : self._age]
        is_used = np.isfinite(cases + people).all(axis=1) & people.any(axis=1) & self._is_usual
        is_used &= self.layout.is_registered(self.years)
        return Diagnoses(*(np.where(is_used[:, None], v, 0) for v in (cases, variance, people)))

    def fit(self, site: Site) -> ChildhoodModel:
        """Raises FitError."""
        if self._is_usual.sum() < FEWEST_YEARS:
            raise FitError(f"fewer than {FEWEST_YEARS} usual years of registration")
        if self.size(site) < FEWEST_CASES:
            raise FitError(f"under {FEWEST_CASES} childhood cases")
        if not self.population.has_ages:
            raise FitError(f"no population in {FEWEST_CLASSES} or more classes of age")
        cells = cells_in(self._usual_exits(site))
        # Without a life table every death is put down to the cancer, which for the young is close.
        rates = self._death_rates.get(site.only_sex or UNKNOWN)
        background = rates.of_cells(cells) if rates else np.zeros_like(cells.time)
        diagnoses = [self.diagnoses(site, sex) for sex in site.sexes]
        return fit_childhood(cells, background, diagnoses, self.size(site), self.years[-1] + 1.0)

    def _has_any(self, site: Site) -> bool:
        return any(self.has_cases(site, sex) for sex in site.sexes)

    def _usual_exits(self, site: Site) -> pl.DataFrame:
        exits = pl.concat([self._exits[site, sex] for sex in site.sexes])
        return exits.filter(pl.col("year").is_in(self.years[self._is_usual].tolist()))

    @cached_property
    def _exits(self) -> dict[tuple[Site, str], pl.DataFrame]:
        return self._counts.exits(self._registry.last_day_seen, "childhood_episodes")

    @cached_property
    def _death_rates(self) -> dict[str, DeathRates]:
        # The estimate reads the same rates, and warns of their gaps.
        return Background(self._work, self._registry.last_year).rates
