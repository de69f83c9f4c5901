"""Makes the estimate again from some of the registry's years, to set it beside the count."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from prevdb._analyses.complete.models import FEWEST_YEARS
from prevdb._analyses.estimate.counts import Counts
from prevdb._analyses.estimate.incidence import future_cases
from prevdb._analyses.estimate.layout import Site
from prevdb._analyses.estimate.models import Models, models_of_study
from prevdb._analyses.estimate.prevalence import Prevalence
from prevdb._analyses.estimate.study import Study
from prevdb._analyses.estimate.tables import with_both_sexes
from prevdb._analyses.estimate.windows import Past, window_starts, year_end
from prevdb._declarations.work import Work
from prevdb._stats.arrays import Floats
from prevdb._stats.estimate.figures import Figures
from prevdb._stats.estimate.survivors import Tally
from prevdb._stats.projection.trend import FEWEST_TREND_YEARS, years_to_withhold


class Backtests:
    """They cover the areas that have had a registry since the first year."""

    def __init__(self, work: Work, study: Study, models: Mapping[tuple[Site, str], Models]) -> None:
        self._work, self._study = work, study
        self._tumours = {key: each.patients.tumours for key, each in models.items()}
        settings, years = study.settings, study.years
        self._areas = study.layout.starts <= years[0]
        self._rows: list[dict[str, object]] = []
        self._counted: dict[tuple[date, Site, str], Floats] = {}
        self._durations = np.array(settings.prevalence.durations, float)

        self._earlier: dict[tuple[Site, str], Models] = {}
        lacking = []
        if settings.complete_prevalence and len(years) // 2 >= FEWEST_YEARS:
            later_half = replace(study, years=years[-(len(years) // 2) :])
            self._earlier = models_of_study(
                later_half,
                self._tumours,
                {key: each.patients.exits for key, each in models.items()},
            )
        elif settings.complete_prevalence:
            lacking.append(f"backwards in time, which needs {2 * FEWEST_YEARS} years of cases")

        self._cut = years[-1]
        if settings.projection:
            self._cut -= years_to_withhold(len(years), settings.projection.until - years[-1])
            if self._cut == years[-1]:
                lacking.append(
                    f"forwards in time, which needs {FEWEST_TREND_YEARS + 1} years of cases"
                )
        if lacking:
            work.warn(
                "estimate_no_backtest", f"The estimate has no back-test {', or '.join(lacking)}."
            )

    def see(
        self, site: Site, past: Past, counts: Mapping[str, Prevalence], tallies: Mapping[str, Tally]
    ) -> None:
        """Take what is needed from a site's survivors on a date."""
        if past.day.year > self._cut and past.day == year_end(past.day.year):
            for sex, each in counts.items():
                counted = each.counted(self._spanned(past.day)).in_areas(self._areas)
                self._counted[past.day, site, sex] = counted.value
        if self._earlier and past.day == year_end(self._study.years[-1]):
            self._test_earlier(site, past, counts, tallies)

    def test_later(self, counts: Counts) -> None:
        years = self._study.years
        days = sorted({day for day, *_ in self._counted})
        if not days:
            return
        study = replace(self._study, years=range(years[0], self._cut + 1))
        models = models_of_study(study, self._tumours, counts.exits(year_end(self._cut)))
        past = Past(year_end(self._cut), years[0])
        for site, tallies in counts.survivors(past, self._durations[-1], by_single_age=True):
            by_sex = {sex: Prevalence(models[site, sex], past, tallies[sex]) for sex in tallies}
            future = {
                sex: future_cases(models[site, sex].patients, years[-1])[0] for sex in tallies
            }
            for day in days:
                if len(durations := self._spanned(day)):
                    predicted = {
                        sex: each.later(day.year - self._cut, durations, future[sex])
                        for sex, each in by_sex.items()
                    }
                    counted = {sex: self._counted[day, site, sex] for sex in by_sex}
                    self._add("later", day, durations, site, len(study.years), predicted, counted)

    def store(self) -> None:
        rows = sorted(self._rows, key=lambda row: (str(row["direction"]), str(row["index_date"])))
        self._work.sql.store("internal.estimate_backtests", rows)

    def _test_earlier(
        self, site: Site, past: Past, counts: Mapping[str, Prevalence], tallies: Mapping[str, Tally]
    ) -> None:
        n_years = len(self._study.years)
        n_used = n_years // 2
        durations = np.array(
            [*(n for n in self._durations if n_used < n < n_years), n_years], float
        )
        later_half = Past(past.day, past.day.year + 1 - n_used)
        predicted = {
            sex: Prevalence(self._earlier[site, sex], later_half, tally.latest(n_used)).now(
                durations
            )
            for sex, tally in tallies.items()
        }
        counted = {
            sex: each.counted(durations).in_areas(self._areas).value for sex, each in counts.items()
        }
        self._add("earlier", past.day, durations, site, n_used, predicted, counted)

    def _spanned(self, day: date) -> Floats:
        return self._durations[window_starts(day, self._durations) >= self._study.years[0]]

    def _add(
        self,
        direction: str,
        day: date,
        durations: Floats,
        site: Site,
        years_used: int,
        predicted: Mapping[str, Figures],
        counted: Mapping[str, Floats],
    ) -> None:
        counted = {"both": np.sum(list(counted.values()), axis=0), **counted}
        totals = with_both_sexes(
            {sex: each.in_areas(self._areas) for sex, each in predicted.items()}
        )
        for sex, figures in totals.items():
            confidence = self._study.settings.results.confidence
            limits = figures.limits(confidence, np.zeros(figures.variance.shape, bool))
            columns = (figures.value, figures.se, *limits, counted[sex])
            names = "predicted", "predicted_se", "predicted_lower", "predicted_upper", "counted"
            self._rows += [
                {"direction": direction, "index_date": day, "duration_years": int(duration)}
                | {"site": site.name, "sex": sex, "years_used": years_used}
                | {name: column[place].item() for name, column in zip(names, columns, strict=True)}
                for place, duration in enumerate(durations)
            ]
