"""What is counted, and its corrections for delay and coverage, which need no model."""

from datetime import date

import numpy as np

from prevdb._analyses.estimate.basis import basis_of_windows, basis_of_years, projected_basis
from prevdb._analyses.estimate.counts import Counts
from prevdb._analyses.estimate.layout import Layout
from prevdb._analyses.estimate.population import Population
from prevdb._analyses.estimate.prevalence import count, unspanned
from prevdb._analyses.estimate.tables import Table, store_persons
from prevdb._analyses.estimate.windows import Past, window_starts, windows_by_date, year_end
from prevdb._declarations.work import Work
from prevdb._stats.arrays import Floats
from prevdb._stats.estimate.figures import Figures, Part
from prevdb._stats.estimate.survivors import counted_cases


class Counted:
    """`years` are the registry's, and `future` the projected ones."""

    def __init__(self, work: Work) -> None:
        self.work, self.layout = work, Layout(work)
        registry, projection = work.settings.registry, work.settings.projection
        self.windows = windows_by_date(work.settings)
        self.years = range(registry.first_year, registry.last_year + 1)
        self.future = range(self.years.stop, projection.until + 1 if projection else 0)
        self.all_years = range(self.years.start, max(self.years.stop, self.future.stop))
        # The last is where a back-test of the projection may start.
        days = {*self.windows, *map(year_end, self.years[-len(self.future) - 1 :])}
        self.population = Population(work.sql, self.layout, days, self.all_years)
        has_delay = work.settings.delay is not None
        self.counts = Counts(work.sql, self.layout, self.population, self.years, has_delay)
        self.tumours = self.counts.tumours()
        self._delayed = work.sql.frame("FROM delayed_years")["year"].to_numpy()

    def count_incidence(self) -> None:
        table = Table(
            self.work,
            self.layout,
            basis_of_years(self.layout, self._delayed, np.array(self.years)),
        )
        for site in self.layout.sites:
            by_sex = {sex: self.tumours[site, sex] for sex in site.sexes}
            table.add(
                site, {sex: counted_cases(t.tally, t.delay, t.factors) for sex, t in by_sex.items()}
            )
        table.store_cases(self.years)

    def count_prevalence(self) -> None:
        """Correct the count for delay and coverage, which needs no model of survival."""
        for day, durations in self.windows.items():
            past, table = Past(day, self.years[0]), self.table(day, durations)
            is_missing = unspanned(self.layout, past, window_starts(day, durations))
            cells = np.repeat(is_missing[..., None], self.layout.classes.size, axis=-1)
            missing = Figures.missing(Part.BEFORE_REGISTRY, cells)
            for site, tallies in self.counts.survivors(past, durations[-1], by_single_age=False):
                table.add(
                    site,
                    {
                        sex: count(past, tally, self.tumours[site, sex], self.years[0], durations)
                        + missing
                        for sex, tally in tallies.items()
                    },
                )
            store_persons(self.work.sql, [table.persons(day, durations)])

    def table(self, day: date, durations: Floats) -> Table:
        if day.year > self.years[-1]:
            return Table(
                self.work,
                self.layout,
                projected_basis(self.layout, len(durations), is_cumulative=True),
            )
        return Table(
            self.work, self.layout, basis_of_windows(self.layout, self._delayed, day, durations)
        )
