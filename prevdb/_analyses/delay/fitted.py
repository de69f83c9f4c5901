"""Gives each cluster its factor from a fitted model, and stores how the factors vary together."""

import numpy as np
import polars as pl

from prevdb._analyses.delay.clusters import Factors, wider_sites
from prevdb._analyses.delay.models import Categories, SiteModel, fit_models
from prevdb._analyses.delay.triangles import Triangles, from_cases, from_file
from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import ALL
from prevdb._stats.arrays import Floats
from prevdb._stats.covariance import covariance_root
from prevdb._stats.delay import shared_covariance

# Keeps the components of different models apart.
_MOST_PARAMETERS = 1_000_000


def fitted_factors(work: Work, *, has_triangle: bool) -> Factors:
    wider = wider_sites(work.sql)
    triangles = (from_file if has_triangle else from_cases)(work, wider)
    categories = Categories.among(work, triangles)
    sources = _sources(triangles, wider)
    models = fit_models(work, triangles, categories, sources)
    owners = {site: source if source in models else ALL for site, source in sources.items()}
    is_lent = any(owners[site] == ALL for site in triangles.clusters["site"].unique())

    listed, loadings = [], []
    rows = _factor_keys(work, triangles).with_columns(owner=pl.col("site").replace(owners))
    for (owner,), own in rows.group_by("owner", maintain_order=True):
        model = models[owner]
        waited = triangles.latest - own["year"].to_numpy()
        factors, derivatives = model.model.factors(waited, categories.of(own))
        moves = derivatives @ covariance_root(model.model.fit.covariance)
        loadings.append(_loadings(own, moves, model, is_shared=False))
        if is_lent and owner in triangles.pooled:
            whole = models[ALL]
            covariance = shared_covariance(model.model, whole.model, model.steps)
            root = covariance_root(whole.model.fit.covariance)
            shared = derivatives @ np.linalg.lstsq(root, covariance.T)[0].T
            loadings.append(_loadings(own, shared, whole, is_shared=True))
        se = np.where(np.isnan(factors), np.nan, np.linalg.norm(moves, axis=1))
        listed.append(own.with_columns(factor=factors, factor_se=se, model_id=model.model_id))
    work.sql.store("internal.delay_loadings", pl.concat(loadings))

    rows = pl.concat(listed).fill_nan(None)
    keys = ["year", "site", *triangles.keys]
    known = rows.drop_nulls("factor").select("factor_id", *keys)
    return Factors(
        rows, triangles.keys, triangles.ages, triangles.clusters.join(known, keys, "left")
    )


def _sources(triangles: Triangles, wider: pl.DataFrame) -> dict[str, str]:
    """Return, for `all` and each site with cases, the narrowest site whose triangle covers it."""
    given = [ALL, *triangles.steps["site"].unique()]
    nearest = (
        wider.filter(pl.col("site").is_in(given))
        .join(triangles.clusters.select("site_set", own="site").unique(), "site_set")
        .sort("own", "width", "site")
        .unique("own", keep="first", maintain_order=True)
    )
    return {ALL: ALL} | dict(nearest.select("own", "site").rows())


def _factor_keys(work: Work, triangles: Triangles) -> pl.DataFrame:
    """Return every registry year of each combination of covariates that a site has cases of."""
    registry, found = (
        work.settings.registry,
        triangles.clusters.select("site", *triangles.keys),
    )
    years = pl.int_range(registry.first_year, registry.last_year + 1, dtype=pl.Int32, eager=True)
    combinations = pl.concat([found, found.with_columns(site=pl.lit(ALL))]).unique()
    rows = combinations.join(years.to_frame("year"), how="cross").sort(pl.all())
    return rows.with_row_index("factor_id")


def _loadings(rows: pl.DataFrame, moves: Floats, of: SiteModel, *, is_shared: bool) -> pl.DataFrame:
    at, component = np.nonzero(np.nan_to_num(moves))
    return pl.DataFrame(
        {
            "factor_id": rows["factor_id"].gather(at),
            "component": component + of.model_id * _MOST_PARAMETERS,
            "loading": moves[at, component],
        }
    ).with_columns(is_shared=is_shared)
