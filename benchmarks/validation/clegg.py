"""Table 1 of Clegg, Gail and Feuer (2002): Poisson and Gail intervals in resampled data."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._synthetic import built_in_sites, simulate

from .registries import PLAIN, refreshed
from .scores import coverage, number

SIZES = (
    ("brain_cns", 14),
    ("brain_cns", 50),
    ("brain_cns", 500),
    ("breast", 1_500),
    ("breast", 27_000),
)
_CASES_PER_REFRESH = 2_000_000
# Each resample is a region with a curve of its own: the paper's single survival stratum.
_SETTINGS = """\
registry = { first_year = 2011, last_year = 2020, follow_up = "active" }
results = { age_groups = [0], standards = [] }
prevalence = { index_dates = [2020-12-31], durations = [10], survival_strata = ["region"], bootstrap = 100 }
"""
_ROWS = """
SELECT persons, persons_se AS se, persons_lower AS lower, persons_upper AS upper, COLUMNS('^n_|^region')
FROM {view} WHERE sex = 'female' AND age_group = 'all' AND region <> 'all'
"""


class Row(NamedTuple):
    site: str
    lost_share: float
    n_alive: int
    n_lost: int
    persons: float
    empirical_se: float
    gail_se: float
    poisson_se: float
    gail_coverage: float
    poisson_coverage: float

    HEADER = (
        "Site | Loss | Alive / lost | Persons | Empirical SE | Mean Gail SE | Mean Poisson SE | "
        "Gail coverage, % | Poisson coverage, %"
    )

    def cells(self) -> list[str]:
        return [
            self.site,
            f"{self.lost_share:.0%}",
            f"{self.n_alive:,} / {self.n_lost:,}",
            *map(number, (self.persons, self.empirical_se, self.gail_se, self.poisson_se)),
            f"{self.gail_coverage:.1f}",
            f"{self.poisson_coverage:.1f}",
        ]


def study(
    n: int, sizes: Sequence[tuple[str, int]] = SIZES, losses: Sequence[float] = (0.08, 0.3)
) -> Iterator[Row]:
    for seed, (name, size) in enumerate(sizes, 1):
        sites = (replace(built_in_sites(name)[0], male=0),)
        for lost in losses:
            scenario = replace(PLAIN, cases=size, seed=seed, sites=sites, lost_share=lost)
            cases = simulate(scenario).cases.select("sex", "^.*_date$", "vital_status")
            poisson, gail = _estimates(cases, n, np.random.default_rng([seed, round(100 * lost)]))
            original = poisson.filter(region="0").row(0, named=True)
            poisson, gail = (rows.filter(pl.col("region") != "0") for rows in (poisson, gail))
            if poisson.height != n:
                raise ValueError(f"a resample of {cases.height} cases was empty: use more cases")
            yield Row(
                name,
                lost,
                original["n_alive"],
                original["n_lost"],
                original["persons"],
                poisson["persons"].std(),
                gail["se"].mean(),
                poisson["se"].mean(),
                coverage(gail, original["persons"]),
                coverage(poisson, original["persons"]),
            )


def _estimates(cases: pl.DataFrame, n: int, rng: np.random.Generator) -> list[pl.DataFrame]:
    """Return both views' rows for the cases, as region 0, and n resamples of Poisson size."""
    size, poisson, gail = cases.height, [], []
    for labels in np.array_split(np.arange(n + 1), 1 + n * size // _CASES_PER_REFRESH):
        drawn = [
            rng.integers(size, size=rng.poisson(size)) if i else np.arange(size) for i in labels
        ]
        regions = pl.Series(np.repeat(labels, [len(rows) for rows in drawn])).cast(pl.String)
        resamples = cases[np.concatenate(drawn)].with_columns(region=regions)
        with refreshed(_SETTINGS, cases=resamples) as project:
            poisson.append(project.sql(_ROWS.format(view="prevalence")))
            gail.append(project.sql(_ROWS.format(view="prevalence_bootstrap")))
    return [pl.concat(poisson), pl.concat(gail)]
