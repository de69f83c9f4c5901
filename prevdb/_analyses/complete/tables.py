"""From a site's counts and curves to the rows of the views. Nothing here touches the database."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import polars as pl

from prevdb._age_range import NO_END, AgeRange
from prevdb._analyses.complete.cells import BOTH, NO_AGE, SiteCounts
from prevdb._stats.arrays import Floats, weighted_sums
from prevdb._stats.completeness.index import Completeness, Curve, Index
from prevdb._stats.completeness.sums import Sums, sum_cells

# Below this one person counted would stand for over a hundred, and a count of 0 says nothing.
SMALLEST_RATIO = 0.01

# Incidence and survival by sex; None where a model failed. A sex that needs no model is left out.
CurvesBySex = Mapping[str, tuple[Curve, Curve] | None]


@dataclass(frozen=True)
class SiteEstimate:
    counts: SiteCounts
    integrals: dict[str, Completeness]
    indices: dict[str, Index]
    factor: Floats
    loadings: Floats

    def sums(self, confidence: float) -> Sums:
        counts = self.counts
        return sum_cells(counts.members, counts.observed, self.factor, self.loadings, confidence)


def estimate_site(
    counts: SiteCounts, curves: CurvesBySex, *, horizon: float = np.inf, numeric: bool = True
) -> SiteEstimate:
    """Return each cell's 1/R. With a `horizon`, it extends the count to that many years only."""
    years = counts.years[:, None]
    integrals, indices = {}, {}
    for sex, pair in curves.items():
        ages = counts.middles(sex)
        if pair:
            integrals[sex] = Completeness(*pair, ages, counts.first_year + years, years, horizon)
            indices[sex] = integrals[sex].index(numeric=numeric)
        else:
            ratio = np.where(ages <= years, 1, np.nan)
            indices[sex] = Index(ratio, 0 * ratio[..., None], 0 * ratio[..., None])

    # Those of unknown age or sex who have nobody to take a ratio from keep the NaN.
    is_modelled = np.array([cell.is_modelled for cell in counts.cells])
    factor = np.where(is_modelled | (counts.observed == 0), 1, np.nan)
    blocks = [np.zeros((*factor.shape, 1))]
    for sex, index in indices.items():
        own = counts.modelled(sex)
        factor[:, own] = 1 / np.where(index.ratio >= SMALLEST_RATIO, index.ratio, np.nan)
        blocks.append(np.zeros((*factor.shape, index.loadings.shape[-1])))
        blocks[-1][:, own] = -index.loadings * factor[:, own, None] ** 2
    pooled = weighted_sums(counts.pooling, np.dstack([factor, *blocks]))
    return SiteEstimate(counts, integrals, indices, pooled[..., 0], pooled[..., 1:])


def index_rows(estimate: SiteEstimate) -> list[pl.DataFrame]:
    """Return the rows of internal.completeness_ratios, a frame per sex."""
    counts, frames = estimate.counts, []
    for sex, index in estimate.indices.items():
        keys = [{"sex": sex, **_age_keys(counts.cells[i].ages)} for i in counts.modelled(sex)]
        values = {
            "registry_years": counts.years[:, None] + np.zeros(index.ratio.shape),
            "ratio": index.ratio,
            "ratio_se": index.se,
            "ratio_se_numeric": index.se_numeric,
        }
        frames.append(dated_rows(counts, keys, values).with_columns(_lists(index.loadings)))
    return frames


def cell_rows(estimate: SiteEstimate) -> pl.DataFrame:
    """Return the rows of internal.complete_cells."""
    counts = estimate.counts
    keys = [{"sex": sex, **ages.columns()} for sex, ages in counts.cells]
    values = {
        "registry_years": counts.years[:, None] + np.zeros(counts.observed.shape),
        "observed": counts.observed,
        "factor": estimate.factor,
    }
    rows = dated_rows(counts, keys, values)
    return rows.with_columns(_lists(estimate.loadings), is_total_site=counts.is_total)


def prevalence_rows(
    estimate: SiteEstimate, confidence: float, bootstrap_se: Floats | None = None
) -> pl.DataFrame:
    """Return the rows of complete_prevalence."""
    sums, population = estimate.sums(confidence), _group_populations(estimate.counts)
    persons = {"": sums.persons, "_se": sums.se, "_lower": sums.lower, "_upper": sums.upper}
    per_100k = 100_000 / np.where(population > 0, population, np.nan)
    values = {
        "observed": sums.observed,
        **{f"persons{suffix}": value for suffix, value in persons.items()},
        "persons_se_naive": sums.se_naive,
        "persons_se_bootstrap": np.nan * sums.se if bootstrap_se is None else bootstrap_se,
        "population": population,
        **{f"per_100k{suffix}": value * per_100k for suffix, value in persons.items()},
    }
    return group_rows(estimate.counts, values)


def group_rows(counts: SiteCounts, values: Mapping[str, Floats]) -> pl.DataFrame:
    keys = [
        {"sex": sex, **_age_keys(ages)}
        | {"is_total": counts.is_total or ages is None or sex == BOTH}
        for sex, ages in counts.groups
    ]
    return dated_rows(counts, keys, values)


def dated_rows(
    counts: SiteCounts, keys: Sequence[Mapping[str, Any]], values: Mapping[str, Floats]
) -> pl.DataFrame:
    """Return a row per date and key. Each of `values` has a row per date and a column per key."""
    n_rows = len(counts.dates) * len(keys)
    columns: dict[str, Any] = {
        "index_date": np.repeat(np.array(counts.dates, "datetime64[D]"), len(keys)),
        "site": [counts.site] * n_rows,
    }
    columns |= {name: [key[name] for key in keys] * len(counts.dates) for name in keys[0]}
    columns |= {name: pl.Series(v.ravel(), nan_to_null=True) for name, v in values.items()}
    return pl.DataFrame(columns)


def _age_keys(ages: AgeRange | None) -> dict[str, Any]:
    if ages is None or ages == NO_AGE:
        return {"age_group": "unknown" if ages else "all", "age_from": None}
    return {"age_group": str(ages), "age_from": ages.start}


def _lists(loadings: Floats) -> pl.Expr:
    rows = loadings.reshape(-1, loadings.shape[-1])
    lists = pl.Series(rows).cast(pl.List(pl.Float64))
    return pl.when(pl.Series(np.isfinite(rows.sum(axis=1)))).then(lists).alias("loadings")


def _group_populations(counts: SiteCounts) -> Floats:
    """Return each group's population by date; NaN where it is missing or its classes do not fit."""
    rows = counts.population
    day = rows["index_date"].replace_strict(counts.dates, range(len(counts.dates))).to_numpy()
    start, people = rows["age_from"].to_numpy(), rows["population"].to_numpy()
    end = np.where(start < 0, 0, np.nan_to_num(rows["age_to"].to_numpy(), nan=NO_END))
    is_of_sex = {sex: (rows["sex"] == sex).to_numpy() for sex in [*counts.sexes, BOTH]}
    population = np.full((len(counts.dates), len(counts.groups)), np.nan)
    for i, (sex, ages) in enumerate(counts.groups):
        first, limit = ages or (NO_AGE.start, NO_END)
        own = np.flatnonzero(is_of_sex[sex] & (start < limit) & (end > first))
        if np.all((start[own] >= first) & (end[own] <= limit)):
            population[day[own], i] = np.bincount(day[own], people[own])[day[own]]
    return population
