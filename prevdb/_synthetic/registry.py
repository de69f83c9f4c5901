"""A simulated registry in memory: its input files, and the truth behind them."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np
import polars as pl

from prevdb._synthetic.country import Country
from prevdb._synthetic.lives import batches
from prevdb._synthetic.registration import registry_start, reported_share
from prevdb._synthetic.scenario import Scenario

_DIAGNOSED = pl.col("diagnosis_date")
_BORN = pl.col("birth_date")


@dataclass(frozen=True, eq=False)
class Registry:
    """The four inputs, and the truth.

    `tumours` has every tumour up to the end of the future years, registered or not, of everyone
    who had not died before `first_year`, with its `site_group` and the true `death_date`.
    Below, `site` is a site's name, several names, or 'all', which leaves out C44.
    """

    scenario: Scenario
    cases: pl.DataFrame
    population: pl.DataFrame
    life_table: pl.DataFrame
    regions: pl.DataFrame
    tumours: pl.DataFrame

    def true_prevalence(
        self,
        on_date: date,
        site: str | Sequence[str] = "all",
        duration: int | None = None,
        *,
        registered_only: bool = False,
    ) -> pl.DataFrame:
        """Return `persons` alive at the end of the day, by `sex`, `region` and `age` then.

        They count if a tumour of the site lies within `duration` years, or ever for None.
        `registered_only` keeps the regions whose registry spans that window, or, if the window
        is longer than the registry, those registered from `first_year`.
        """
        scenario = self.scenario
        earliest, latest = date(scenario.first_year - 1, 12, 31), date(scenario.final_year, 12, 31)
        if not earliest <= on_date <= latest:
            raise ValueError(f"the truth is known from {earliest} to {latest}, not on {on_date}")
        day = pl.lit(on_date)
        counted = self._of_site(site).filter(day >= _DIAGNOSED, pl.col("death_date") > day)
        window_start = scenario.first_year
        if duration is not None:
            counted = counted.filter(_completed_years(_DIAGNOSED, day) < duration)
            is_year_end = (on_date.month, on_date.day) == (12, 31)
            window_start = max(window_start, on_date.year - duration + is_year_end)
        if registered_only:
            counted = counted.filter(registry_start(scenario) <= window_start)
        people = counted.unique("person_id").with_columns(age=_completed_years(_BORN, day))
        return _count(people, ["sex", "region", "age"], "persons")

    def true_incidence(
        self, site: str | Sequence[str] = "all", *, registered_only: bool = False
    ) -> pl.DataFrame:
        """Return `cases`, repeats included, by `year`, `sex`, `region` and `age` at diagnosis.

        Years run from `first_year`, or with `registered_only` from the start of each region's
        registry, to the last future year.
        """
        start = registry_start(self.scenario) if registered_only else self.scenario.first_year
        tumours = (
            self._of_site(site)
            .with_columns(year=_DIAGNOSED.dt.year(), age=_completed_years(_BORN, _DIAGNOSED))
            .filter(pl.col("year") >= start)
        )
        return _count(tumours, ["year", "sex", "region", "age"], "cases")

    def true_delay_factors(self) -> pl.DataFrame:
        """Return, by `year`, the `factor` from cases in the file to cases ever to be reported."""
        years = np.arange(self.scenario.first_year, self.scenario.last_year + 1)
        return pl.DataFrame({"year": years, "factor": 1 / reported_share(self.scenario, years)})

    def _of_site(self, site: str | Sequence[str]) -> pl.LazyFrame:
        if site == "all":
            return self.tumours.lazy().filter(~pl.col("site").str.starts_with("C44"))
        names = [site] if isinstance(site, str) else list(site)
        known = self.scenario.site_names
        if unknown := [name for name in names if name not in known]:
            raise ValueError(f"the scenario has no site {unknown[0]!r}, only {', '.join(known)}")
        return self.tumours.lazy().filter(pl.col("site_group").is_in(names))


def simulate(scenario: Scenario) -> Registry:
    """Return the registry that `write_inputs` would write, with its truth."""
    country = Country(scenario)
    tumours, cases = zip(*batches(country), strict=True)
    return Registry(
        scenario=scenario,
        cases=pl.concat(cases).sort(_DIAGNOSED.dt.year(), maintain_order=True),
        population=country.population(),
        life_table=country.life_table(),
        regions=country.regions(),
        tumours=pl.concat(tumours),
    )


def _completed_years(start: pl.Expr, end: pl.Expr) -> pl.Expr:
    def yyyymmdd(day: pl.Expr) -> pl.Expr:
        return day.dt.year() * 10_000 + day.dt.month().cast(pl.Int32) * 100 + day.dt.day()

    return (yyyymmdd(end) - yyyymmdd(start)) // 10_000


def _count(rows: pl.LazyFrame, keys: list[str], name: str) -> pl.DataFrame:
    return rows.group_by(keys).agg(pl.len().cast(pl.Int64).alias(name)).sort(keys).collect()
