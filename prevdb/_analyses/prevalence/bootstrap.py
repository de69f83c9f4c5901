"""Gail's bootstrap variance for each cell of `prevalence`."""

import zlib

import numpy as np
import polars as pl

from prevdb._analyses.prevalence.warnings import warn_of_kaplan_meier_resamples
from prevdb._database.records import Records, batches, packed
from prevdb._declarations.work import Work
from prevdb._stats.gail import gail_variance

# The packed record, its columns, and their copies for one cell.
_BYTES_PER_CASE = 60
# Its 500 draws, and their columns.
_BYTES_PER_RESAMPLE = 20_000


def bootstrap_prevalence(work: Work) -> None:
    settings = work.settings
    if settings.prevalence.lost_to_follow_up == "flexible":
        warn_of_kaplan_meier_resamples(work)
    profiles = dict(
        work.sql.rows(
            "SELECT subgroup_id, list(profile_id) FROM internal.subgroup_profiles GROUP BY ALL"
        )
    )
    classes = dict(
        work.sql.rows("SELECT span_id, list(age_class) FROM internal.span_classes GROUP BY ALL")
    )
    cells = work.sql.frame("FROM bootstrap_cells")
    seed, resamples = settings.results.seed, settings.prevalence.bootstrap

    def with_variances(window: tuple[pl.DataFrame, Records]) -> pl.DataFrame:
        site_cells, records = window
        profile, age_class = records.column("profile_id"), records.column("age_class")
        curve, days, days_to_index = map(records.column, ("curve", "days", "days_to_index"))
        died, can_survive = (records.column(name) > 0 for name in ("died", "can_survive"))
        variances = []
        for (subgroup,), own in site_cells.group_by("subgroup_id", maintain_order=True):
            in_subgroup = np.isin(profile, profiles.get(subgroup, []))
            rows = np.flatnonzero(in_subgroup).astype(np.int32)
            own_classes = age_class[rows]
            for span, persons, label in own.select("span_id", "persons", "label").rows():
                chosen = rows[np.isin(own_classes, classes[span])]
                # A stream per cell: adding a date or a site leaves the other cells as they were.
                rng = np.random.default_rng([seed, zlib.crc32(label.encode())])
                variances.append(
                    gail_variance(
                        curve[chosen],
                        days[chosen],
                        died[chosen],
                        days_to_index[chosen],
                        can_survive[chosen],
                        persons,
                        resamples,
                        rng,
                    )
                )
        keys = site_cells.select("index_date", "duration_years", "stratum_id", "span_id")
        return keys.with_columns(variance=pl.Series(variances))

    windows = (
        (own, packed(batches(work.sql, "FROM incident_cases(?::DATE, ?, ?)", list(window))))
        for window, own in cells.group_by(
            "index_date", "duration_years", "site_id", maintain_order=True
        )
    )
    drawing = _BYTES_PER_RESAMPLE * resamples
    for rows in work.workers.map(
        with_variances, windows, lambda each: _BYTES_PER_CASE * len(each[1]) + drawing
    ):
        work.sql.store("internal.gail_variances", rows)
