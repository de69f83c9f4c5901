"""Matches published factors to the cases, on whichever keys the file has."""

import polars as pl

from prevdb._analyses.delay.clusters import Factors, count_reports, in_clusters, wider_sites
from prevdb._analyses.delay.warnings import warn_of_wider_sites
from prevdb._declarations.work import Work
from prevdb._errors import InputError
from prevdb._inputs.delay.factors import read_factors
from prevdb._inputs.delay.files import AGELESS, DelayFile
from prevdb._inputs.loading import loading_for
from prevdb._inputs.values.labels import ALL


def published_factors(work: Work) -> Factors:
    with loading_for(work, "delay") as loading:
        file = read_factors(loading)
    ages = AGELESS | dict(file.ages) if "age" in file.keys else {}
    clusters = in_clusters(count_reports(work.sql, ages)).with_row_index("cluster")
    matches = _matches(file, clusters, wider_sites(work.sql))
    if matches.is_empty():
        raise InputError(
            f"No row of {file.staged.input.file} matches any case. Its years are years of "
            "diagnosis, and its sites and other labels must be those of the results."
        )
    best = matches.filter(pl.col("width") == pl.col("width").min().over("cluster"))
    _refuse_two(file, best)
    if file.staged.input.has("site"):
        warn_of_wider_sites(work, matches, best)
    rows = file.rows.rename({"row_id": "factor_id"}).with_columns(factor_se=0.0)
    chosen = best.select("cluster", factor_id="row_id")
    return Factors(rows, file.keys, file.ages, clusters.join(chosen, "cluster", "left"))


def _matches(file: DelayFile, clusters: pl.DataFrame, wider: pl.DataFrame) -> pl.DataFrame:
    """Give each cluster every label that covers it, and then join by equality."""
    labelled = (
        clusters.drop("age")
        .rename({"site": "own_site"})
        .join(wider.filter(pl.col("site").is_in(file.rows["site"].unique().implode())), "site_set")
    )
    for key in file.keys:
        if key == "age":
            classes = [(label, *span) for label, span in (AGELESS | dict(file.ages)).items()]
            covering = (
                clusters.select("age_from")
                .unique()
                .join(pl.DataFrame(classes, ["age", "start", "end"], orient="row"), how="cross")
                .filter(pl.col("age_from").is_between("start", "end", closed="left"))
            )
            labelled = labelled.join(covering, "age_from")
        else:
            totals = labelled.filter(pl.col(key) != ALL).with_columns(pl.lit(ALL).alias(key))
            labelled = pl.concat([labelled, totals])
        labelled = labelled.join(file.rows.select(key).unique(), key, "semi")
    return labelled.join(file.rows, ["year", "site", *file.keys])


def _refuse_two(file: DelayFile, best: pl.DataFrame) -> None:
    doubles = best.filter(pl.len().over("cluster") > 1).sort("cluster", "row_id")
    if len(doubles):
        first, second = (file.staged.place(row) for row in doubles["row_id"][:2])
        raise InputError(
            f"{doubles.unique('cluster')['cases'].sum():,} cases have two factors, such as those "
            f"of {doubles['year'][0]} that match both {first} and {second}. Remove the totals, or "
            "the rows that they overlap."
        )
