"""Counts the cases in clusters, within which everyone has the same delay factor."""

from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import polars as pl

from prevdb._age_range import NO_END, AgeRange
from prevdb._database.session import Session
from prevdb._inputs.delay.files import AGELESS
from prevdb._inputs.values.labels import ALL

CLUSTER = ("year", "site_set", "profile_id", "age_from", "age_to")


class Factors(NamedTuple):
    """`rows` has factor_id, year, site, the `keys`, factor and factor_se.

    `clusters` has the CLUSTER columns, site, cases, and a factor_id that is null if there is none.
    """

    rows: pl.DataFrame
    keys: list[str]
    ages: Mapping[str, AgeRange]
    clusters: pl.DataFrame


def count_reports(sql: Session, ages: Mapping[str, AgeRange]) -> pl.DataFrame:
    """Return cases by CLUSTER and report_year, with every key and the narrowest site.

    Ages are cut wherever one of the classes starts or ends, and `age` labels the pieces.
    """
    cuts = sorted({-1, NO_END, *(cut for span in ages.values() for cut in (0, *span))})
    bands = [AgeRange(*ends) for ends in pairwise(cuts)]
    sql.share(
        "delay_ages",
        [
            {"age": age, "age_from": band.start, "age_to": band.end}
            for band in bands
            for age in range(*band)
        ],
    )
    names = {span: label for label, span in AGELESS.items()}
    labels = {band.start: names.get(band, str(band)) for band in bands}
    narrowest = wider_sites(sql).unique("site_set", keep="first").select("site_set", "site")
    return (
        sql.frame("FROM reported_tumours")
        .join(narrowest, "site_set", maintain_order="left")
        .with_columns(age=pl.col("age_from").replace_strict(labels))
    )


def in_clusters(reports: pl.DataFrame) -> pl.DataFrame:
    keys = pl.exclude("report_year", "cases")
    return reports.group_by(keys, maintain_order=True).agg(pl.col("cases").sum())


def wider_sites(sql: Session) -> pl.DataFrame:
    """Return the sites of each site_set, narrowest first by `width`.

    `all` comes last, even for a set that it does not hold, which `is_member` shows.
    """
    return sql.frame("FROM sites_by_width")


def sites_within(wider: pl.DataFrame, whole: str = ALL) -> set[str]:
    """Return the other sites whose cases all belong to `whole` too."""
    members = wider.filter("is_member")
    is_held = (pl.col("site") == whole).any().over("site_set")
    return set(members["site"]) - set(members.filter(~is_held)["site"]) - {whole}
