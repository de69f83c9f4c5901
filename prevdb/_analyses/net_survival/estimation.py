"""Adds up the sums of follow-up to each stratum, and stores the survival that they give."""

from collections.abc import Iterator
from itertools import groupby
from typing import NamedTuple

import numpy as np
import polars as pl
from scipy import sparse

from prevdb._analyses.net_survival import warnings
from prevdb._analyses.net_survival.spans import spans_of
from prevdb._analyses.net_survival.standards import standards_by_site
from prevdb._declarations.work import Work
from prevdb._sizes import Axis, require_within
from prevdb._stats.arrays import Floats, Integers
from prevdb._stats.net_survival import ICSS_AGES, SLOTS, SUMS, Curves, curves_by_age
from prevdb._strata.life_table import lay_out_life_table

_AGE_GROUPS = (*ICSS_AGES, "all", "standardised")
_STRATA_AT_ONCE = 64
_MOST_STRATUM_YEARS = 5_000_000


class Site(NamedTuple):
    icss: int
    site_id: int
    stratum_ids: Integers
    # A row per stratum, with 1 in the column of each profile that counts in it.
    profiles: sparse.csr_array


def estimate_net_survival(work: Work) -> None:
    options, registry = work.settings.net_survival, work.settings.registry
    assert options is not None
    spans, n_years = spans_of(options, registry), max(options.years)
    _check_size(work, len(spans), n_years)
    variables = {
        "net_years": n_years,
        "net_first_year": registry.first_year,
        "net_diagnosis_years": registry.last_year - registry.first_year + 1,
    }
    for name, value in variables.items():
        work.sql.run(f"SET VARIABLE {name} = {value}")
    lay_out_life_table(work, registry.end_of_follow_up.year)
    sites = list(_sites(work, standards_by_site(work, options.icss)))
    for span in spans:
        work.sql.run(
            "CREATE OR REPLACE TEMP TABLE net_sums AS "
            "FROM net_sums_by_site(?::INTEGER, ?::INTEGER, ?::DATE, ?::DATE)",
            span.bounds(registry),
        )
        cells = pl.concat(_cells(work, sites, options.years))
        labels = {name: pl.lit(value) for name, value in span._asdict().items()}
        work.sql.store("internal.net_survival_cells", cells.with_columns(**labels))
    warnings.warn_of_life_table(work)
    warnings.warn_of_cases(work)


def _check_size(work: Work, n_spans: int, n_years: int) -> None:
    n_strata = work.sql.value("SELECT count(*) FROM internal.strata")
    axes = [
        Axis(n_strata, "strata", "[results] breakdowns, the regions or the sites", 3000),
        Axis(n_spans, "cohorts and periods", "[net_survival] cohorts", 6),
        Axis(n_years, "years of follow-up", "[net_survival] years", 10),
    ]
    factor = work.settings.resources.limit_factor
    require_within(_MOST_STRATUM_YEARS, factor, "years of survival to estimate", axes)


def _sites(work: Work, standards: dict[str, int]) -> Iterator[Site]:
    """Yield each site, in parts if it has so many strata that their months would fill the memory."""
    pairs = work.sql.frame("SELECT subgroup_id, profile_id FROM internal.subgroup_profiles")
    shape = work.sql.rows(
        "SELECT (SELECT max(subgroup_id) + 1 FROM internal.subgroups), "
        "(SELECT coalesce(max(profile_id), 0) + 1 FROM internal.profiles)"
    )[0]
    places = (pairs["subgroup_id"].to_numpy(), pairs["profile_id"].to_numpy())
    ones: Floats = np.ones(len(pairs))
    members = sparse.csr_array((ones, places), shape=(int(shape[0]), int(shape[1])))
    for site, site_id, stratum_ids, subgroup_ids in work.sql.rows("FROM net_sites"):
        for start in range(0, len(stratum_ids), _STRATA_AT_ONCE):
            part = slice(start, start + _STRATA_AT_ONCE)
            profiles = members[subgroup_ids[part]]
            yield Site(standards[site], site_id, np.array(stratum_ids[part]), profiles)


def _cells(work: Work, sites: list[Site], years: list[int]) -> Iterator[pl.DataFrame]:
    """With many regions and categories, the sums of all sites at once would take gigabytes."""
    shape = (len(ICSS_AGES), max(years), SLOTS)
    for site_id, parts in groupby(sites, lambda site: site.site_id):
        sums = work.sql.frame(f"FROM net_sums WHERE site_id = {site_id}")
        keys = tuple(sums[name].to_numpy() for name in ("age_class", "completed", "month"))
        places, profiles = np.ravel_multi_index(keys, shape), sums["profile_id"].to_numpy()
        values = sums.select(SUMS).fill_null(0).to_numpy(order="c")
        for part in parts:
            totals = _add_up(values, places, part.profiles.tocsc()[:, profiles], shape)
            yield _as_rows(curves_by_age(totals, part.icss), part, years)


def _add_up(
    values: Floats, places: Integers, strata: sparse.csc_array, shape: tuple[int, int, int]
) -> Floats:
    """Add each row of values to its place in each of its strata, which are a column of `strata`."""
    size, n_strata = int(np.prod(shape)), strata.shape[0]
    targets = strata.indices * size + np.repeat(places, np.diff(strata.indptr))
    adder = sparse.csc_array((strata.data, targets, strata.indptr), (n_strata * size, len(values)))
    totals: Floats = adder @ values
    return totals.reshape(n_strata, *shape, len(SUMS))


def _as_rows(found: Curves, site: Site, years: list[int]) -> pl.DataFrame:
    figures = {"n": found.n, "deaths": found.deaths, "fewest_at_risk": found.fewest_at_risk}
    for method, (survival, se) in found.estimates.items():
        figures |= {method: survival, f"{method}_se": se}
    wanted = np.array(years)
    stratum, age, year = np.indices((*found.n.shape[:2], len(years))).reshape(3, -1)
    return pl.DataFrame(
        {
            "stratum_id": site.stratum_ids[stratum],
            "age_group": pl.Series(_AGE_GROUPS).gather(age),
            "age_from": pl.Series([ICSS_AGES.get(name) for name in _AGE_GROUPS]).gather(age),
            "icss": np.full(len(age), site.icss),
            "years": wanted[year],
            **{name: each[..., wanted - 1].ravel() for name, each in figures.items()},
        }
    )
