"""Many independent synthetic registries in one project, each as a site of its own.

People arise as a Poisson process, so dealing one large country's people at random into n parts
gives n independent registries, each with an nth of the population.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import polars as pl

import prevdb
from prevdb._synthetic import Region, Scenario, built_in_sites, simulate

LAST_DAY = date(2020, 12, 31)
COLON = replace(built_in_sites("colon")[0], male=0)
# Without repeat primaries, loss is independent of prognosis.
PLAIN = Scenario(
    first_year=2011,
    future_years=0,
    sites=(COLON,),
    regions=(Region("country", "country", 1),),
    repeat_primaries=False,
)


@contextmanager
def refreshed(settings: str, **tables: pl.DataFrame) -> Iterator[prevdb.Project]:
    """Yield a temporary project with these settings, and each table as the input of its name."""
    with TemporaryDirectory() as folder:
        for name, table in tables.items():
            table.write_parquet(Path(folder, f"{name}.parquet"), compression="lz4")
            settings += f'\n{name}.path = "{name}.parquet"'
        Path(folder, "prevdb.toml").write_text(settings, encoding="utf-8")
        project = prevdb.Project(folder)
        project.refresh()
        yield project


class Registries:
    """`n` registries of women, each with about `scenario.cases` cases."""

    def __init__(self, scenario: Scenario, n: int) -> None:
        whole = simulate(replace(scenario, cases=scenario.cases * n))
        self._scenario, self._labels = scenario, pl.Series("site", [f"r{i}" for i in range(n)])
        rng = np.random.default_rng(scenario.seed)
        dealt = self._labels.gather(rng.integers(n, size=whole.tumours["person_id"].max() + 1))
        self._tables = {
            "cases": whole.cases.with_columns(site=dealt.gather(whole.cases["person_id"])),
            "population": whole.population.with_columns(pl.col("population") / n),
            "life_table": whole.life_table,
        }
        if len(scenario.regions) > 1:
            self._tables["regions"] = whole.regions
        else:
            for name in ("cases", "population"):
                self._tables[name] = self._tables[name].drop("region")
        self.women = self._tables["population"].filter(sex="female")
        # The truth is told by region, so that column carries the registry.
        tumours = whole.tumours.with_columns(region=dealt.gather(whole.tumours["person_id"]))
        self._truth = replace(whole, tumours=tumours)

    @contextmanager
    def refreshed(self, settings: str) -> Iterator[prevdb.Project]:
        years = f"first_year = {self._scenario.first_year}, last_year = {self._scenario.last_year}"
        shared = f'registry = {{ {years}, follow_up = "active" }}\nsites.grouping = "as_given"\n'
        with refreshed(shared + settings, **self._tables) as project:
            yield project

    def prevalence(self, day: date, years: int | None) -> pl.DataFrame:
        """Return the true `count` by `site` and `age`."""
        truth = self._truth.true_prevalence(day, duration=years)
        return truth.rename({"region": "site", "persons": "count"})

    def phases(self, year: int, years: int) -> pl.DataFrame:
        """Return the true `count` of women at the end of a year by `site` and `phase`."""
        diagnosed, died = (pl.col(name).dt.year() for name in ("diagnosis_date", "death_date"))
        alive = self._truth.tumours.filter(
            diagnosed.is_between(year - years + 1, year),
            (died > year).fill_null(True),
            sex="female",
        )
        phase = (
            pl.when(died == year + 1)
            .then(pl.lit("end_of_life"))
            .when(diagnosed == year)
            .then(pl.lit("initial"))
            .otherwise(pl.lit("continuing"))
        )
        people = alive.sort("diagnosis_date").unique("person_id", keep="first")
        return people.group_by(site="region", phase=phase).agg(count=pl.len())

    def incidence(self, first_year: int, last_year: int) -> pl.DataFrame:
        """Return the true `count` by `site`, `year` and `age`."""
        truth = self._truth.true_incidence().rename({"region": "site", "cases": "count"})
        return truth.filter(pl.col("year").is_between(first_year, last_year))

    def beside_truth(
        self, project: prevdb.Project, rows: str, column: str, truth: pl.DataFrame
    ) -> pl.DataFrame:
        """Return a row per registry: `column` of the view's `rows`, and its sum of true counts."""
        found = project.sql(f"FROM {rows} AND sex = 'female'").with_columns(
            estimate=column, se=f"{column}_se", lower=f"{column}_lower", upper=f"{column}_upper"
        )
        sums = truth.group_by("site").agg(realised=pl.col("count").sum())
        return (
            self._labels.to_frame()
            .join(found, "site", "left", validate="1:1", maintain_order="left")
            .join(sums, "site", "left", maintain_order="left")
            .with_columns(pl.col("realised").fill_null(0))
        )
