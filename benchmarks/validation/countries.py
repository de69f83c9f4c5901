"""The one estimate in synthetic countries that need every correction at once."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import product
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
import polars as pl

from prevdb._analyses.estimate.backtest import Backtests
from prevdb._declarations.step import Step
from prevdb._pipeline import steps
from prevdb._pipeline.order import needed_by
from prevdb._stats.arrays import Floats
from prevdb._synthetic import Region, Scenario, Site, WeibullCure, built_in_sites, simulate

from .registries import refreshed
from .scores import coverage, number, signed

DURATIONS = (5, 10, None)
YEARS = (2020, 2026)
# The most error allowed in each of those years, in percent.
BOUNDS = {"breast": (3, 4.5), "lung": (3.5, 6), "testis": (8, 9), "all": (3, 4.5)}
COUNTRY = Scenario(
    cases=60_000,
    sites=built_in_sites("breast", "lung", "testis"),
    regions=(
        Region("capital", "east", 0.30, relative_risk=1.05),
        Region("lakes", "east", 0.12, first_year=2011, relative_risk=1.05),
        Region("plains", "east", 0.15, first_year=None, relative_risk=1.05),
        Region("coast", "west", 0.20, first_year=2007, relative_risk=0.92),
        Region("highlands", "west", 0.13, first_year=2014, relative_risk=0.92),
        Region("islands", "west", 0.10, first_year=None, relative_risk=0.92),
    ),
    late_reports=True,
)
_SETTINGS = """\
registry = { first_year = 2001, last_year = 2020, follow_up = "active" }
prevalence = { index_dates = [2020-12-31], durations = [5, 10] }
results = { age_groups = [0, 45, 65, 75], standards = [] }
projection.until = 2026
delay = {}
"""
_ESTIMATES = """
SELECT site, year(index_date) AS year, duration_years, persons, persons_se AS se,
    persons_lower AS lower, persons_upper AS upper
FROM estimated_prevalence WHERE sex = 'both' AND area = 'all' AND age_group = 'all'
"""


class _Screened(Site):
    """From 2012 to 2015 incidence at ages 50 to 69 climbs by 40%. Half of that then stays."""

    def incidence(self, age: Floats, year: Floats) -> Floats:
        surge = np.interp(year, [2012, 2015, 2019], [0, 0.4, 0.2]) * ((age >= 50) & (age < 70))
        return super().incidence(age, year) * (1 + surge)


class _Generational(Site):
    """Risk peaks in those born in 1940, and is 30% lower 25 years to either side."""

    def incidence(self, age: Floats, year: Floats) -> Floats:
        distance = np.minimum(np.abs(year - age - 1940) / 25, 2)
        return super().incidence(age, year) * 0.7 ** (distance**2)


@dataclass(frozen=True)
class _Stalled(WeibullCure):
    """Survival improves twice as fast until 2010, and then not at all."""

    def _hazard_ratio(self, age: Floats, year: Floats) -> Floats:
        return super()._hazard_ratio(age, 2010 + 2 * np.minimum(year - 2010, 0))


class World(NamedTuple):
    sites: tuple[Site, ...] = COUNTRY.sites
    has_life_table: bool = True


WORLDS = {
    "Steady trends": World(),
    "Screening surge": World(tuple(_Screened(**vars(site)) for site in COUNTRY.sites)),
    "Survival plateau": World(
        tuple(replace(site, survival=_Stalled(**vars(site.survival))) for site in COUNTRY.sites)
    ),
    "Cohort effect": World(tuple(_Generational(**vars(site)) for site in COUNTRY.sites)),
    "No life table": World(has_life_table=False),
}


class Row(NamedTuple):
    """In percent of each country's own count. `reach` is the mean upper limit over the estimate."""

    world: str
    site: str
    year: int
    duration: int | None
    truth: float
    bias: float
    rms: float
    coverage: float
    reach: float

    HEADER = "Site | Year | Duration | Truth | Bias, % | RMS, % | Coverage, % | Upper limit, %"

    def cells(self) -> list[str]:
        return [
            *(self.site, str(self.year), f"{self.duration} years" if self.duration else "ever"),
            *(number(self.truth), signed(self.bias), f"{self.rms:.1f}"),
            *(f"{self.coverage:.0f}", f"+{self.reach:.0f}"),
        ]

    def misses(self) -> list[str]:
        bound = BOUNDS[self.site][YEARS.index(self.year)]
        met = {
            "bias": abs(self.bias) <= bound,
            "RMS": self.rms <= bound,
            "coverage": self.coverage >= 93,
            "upper limit": self.reach < 30,
        }
        return [name for name, is_met in met.items() if not is_met]


class Summary(NamedTuple):
    """A world and site's biases, and its least coverage, over the rows of both years."""

    rows: Sequence[Row]

    HEADER = (
        "World | Site | 2020: 5 years | 10 years | Ever | 2026: 5 years | 10 years | Ever | "
        "Least coverage, %"
    )

    def cells(self) -> list[str]:
        least = min(row.coverage for row in self.rows)
        biases = {(row.year, row.duration): signed(row.bias) for row in self.rows}
        cells = (biases.get(key, "") for key in product(YEARS, DURATIONS))
        return [*self.rows[0][:2], *cells, f"{least:.0f}"]


def study(n: int, world: str = "Steady trends", cases: int = COUNTRY.cases) -> list[Row]:
    found = pl.concat(_country(WORLDS[world], seed, cases) for seed in range(1, n + 1))
    # Ever needs a life table.
    rows, durations = [], DURATIONS if WORLDS[world].has_life_table else DURATIONS[:-1]
    for site, year, duration in product(BOUNDS, YEARS, durations):
        own = found.filter(pl.col("duration_years").eq_missing(duration), site=site, year=year)
        if own["upper"].count() != n:
            raise ValueError(f"{site} has no estimate in some countries: use more cases")
        errors = 100 * (own["persons"] / own["truth"] - 1)
        scores = errors.mean(), (errors**2).mean() ** 0.5, coverage(own, own["truth"])
        reach = 100 * (own["upper"] / own["persons"] - 1).mean()
        rows.append(Row(world, site, year, duration, own["truth"].mean(), *scores, reach))
    return rows


def misses(rows: Sequence[Row]) -> list[str]:
    return [f"{name} of {', '.join(row.cells()[:3])}" for row in rows for name in row.misses()]


def mismatched(n: int) -> Iterator[Summary]:
    for world in list(WORLDS)[1:]:
        rows = study(n, world)
        yield from (Summary([row for row in rows if row.site == site]) for site in BOUNDS)


def _needed_steps() -> list[Step]:
    """Return the estimate's step and those that its figures rest on. The rest only take time."""
    wanted = {"estimate"}
    for step in reversed(steps.STEPS):
        if step.name in wanted or step.is_check:
            wanted |= {step.name, *(each.name for each in needed_by(step, steps.STEPS))}
    return [step for step in steps.STEPS if step.name in wanted - {"complete_prevalence"}]


def _country(world: World, seed: int, cases: int) -> pl.DataFrame:
    registry = simulate(replace(COUNTRY, sites=world.sites, seed=seed, cases=cases))
    names = ["cases", "population", "regions", *["life_table"] * world.has_life_table]
    tables = {name: getattr(registry, name) for name in names}
    settings = _SETTINGS + "complete_prevalence = {}" * world.has_life_table
    with (
        patch.object(steps, "STEPS", _needed_steps()),
        patch.object(Backtests, "see"),
        refreshed(settings, **tables) as project,
    ):
        estimates = project.sql(_ESTIMATES)
    estimates = estimates.filter(pl.col("year").is_in(YEARS), pl.col("site").is_in(list(BOUNDS)))
    truth = [
        registry.true_prevalence(date(year, 12, 31), site, duration)["persons"].sum()
        for site, year, duration in estimates.select("site", "year", "duration_years").rows()
    ]
    return estimates.with_columns(truth=pl.Series(truth))
