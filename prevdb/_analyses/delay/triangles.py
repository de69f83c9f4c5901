"""Lays out each site's steps from one submission to the next, from a triangle or from the cases."""

from collections.abc import Mapping
from typing import NamedTuple

import polars as pl

from prevdb._age_range import NO_END, AgeRange
from prevdb._analyses.delay.clusters import count_reports, in_clusters, sites_within
from prevdb._analyses.delay.reports import steps_of, usable_reports
from prevdb._analyses.delay.warnings import warn_of_other_submission
from prevdb._declarations.work import Work
from prevdb._errors import InputError
from prevdb._inputs.delay.files import key_names
from prevdb._inputs.delay.triangle import read_triangle
from prevdb._inputs.loading import loading_for
from prevdb._inputs.values.labels import ALL

# Few enough for each site to have late reports in all of them.
_AGES = {str(span): span for span in (AgeRange(0, 50), AgeRange(50, 65), AgeRange(65, NO_END))}


class Triangles(NamedTuple):
    """`steps` has site, the `keys`, year, delay, before and after. `pooled` sites are in `all` too."""

    steps: pl.DataFrame
    keys: list[str]
    ages: Mapping[str, AgeRange]
    latest: int
    pooled: set[str]
    clusters: pl.DataFrame


def from_cases(work: Work, wider: pl.DataFrame) -> Triangles:
    keys = _covariates(work) or []
    ages = _AGES if "age" in keys else {}
    reports = count_reports(work.sql, ages)
    usable = usable_reports(work, reports)
    latest = usable.select(pl.max("report_year")).item()
    # Where `all` holds none of the cases, as in a registry of skin cancer, its model takes them all.
    is_held = pl.col("is_member") | ~pl.col("is_member").any().over("site")
    modelled = wider.filter(is_held, pl.col("site").is_in([ALL, *set(reports["site"])]))
    steps = steps_of(usable.drop("site").join(modelled, "site_set"), ["site", *keys], latest)
    return Triangles(steps, keys, ages, latest, sites_within(wider), in_clusters(reports))


def from_file(work: Work, wider: pl.DataFrame) -> Triangles:
    with loading_for(work, "delay") as loading:
        file, keys = read_triangle(loading), _covariates(work)
    name = file.staged.input.file
    for key in set(keys or []) - set(file.keys):
        raise InputError(
            f"{name} has no column {key_names(work.settings)[key]}. Add it, or remove it "
            "from [delay] covariates."
        )
    keys = [key for key in (file.keys if keys is None else keys) if (file.rows[key] != ALL).any()]
    ages = file.ages if "age" in keys else {}
    reports = count_reports(work.sql, ages)
    if (reports["region"] == ALL).all():
        keys = [key for key in keys if key != "region"]
    latest = file.rows.select(pl.max("report_year")).item()
    if (own_latest := reports.select(pl.max("report_year")).item()) not in (None, latest):
        warn_of_other_submission(work, name, latest, own_latest)
    steps = file.rows.drop_nulls("before").select(
        "site",
        *keys,
        "before",
        after="cases",
        year="diagnosis_year",
        delay=pl.col("report_year") - pl.col("diagnosis_year"),
    )
    sites = set(steps["site"])
    pooled = sites & sites_within(wider)
    if ALL not in sites:
        parts = {site for site in pooled if sites.isdisjoint(sites_within(wider, site))} or sites
        whole = steps.filter(pl.col("site").is_in(parts)).with_columns(site=pl.lit(ALL))
        steps = pl.concat([steps, whole])
    steps = steps.group_by("site", *keys, "year", "delay").sum().sort(pl.all())
    return Triangles(steps, keys, ages, latest, pooled, in_clusters(reports))


def _covariates(work: Work) -> list[str] | None:
    assert work.settings.delay is not None
    chosen = work.settings.delay.covariates
    names = key_names(work.settings)
    return None if chosen is None else [key for key, name in names.items() if name in chosen]
