"""Gail's bootstrap variance for each cell of `prevalence`."""

import zlib

import numpy as np
import polars as pl

from prevdb._analyses.prevalence.warnings import warn_of_kaplan_meier_resamples
from prevdb._declarations.work import Work
from prevdb._stats.gail import gail_variance

_CASE_COLUMNS = ("curve", "days", "died", "days_to_index", "can_survive")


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
    for window, site_cells in cells.group_by(
        "index_date", "duration_years", "site_id", maintain_order=True
    ):
        incident = work.sql.frame("FROM incident_cases(?::DATE, ?, ?)", list(window))
        columns = [incident[name].to_numpy() for name in _CASE_COLUMNS]
        in_span = {
            span: incident["age_class"].is_in(own).to_numpy() for span, own in classes.items()
        }
        variances = []
        for (subgroup,), own in site_cells.group_by("subgroup_id", maintain_order=True):
            rows = np.flatnonzero(np.isin(incident["profile_id"], profiles.get(subgroup, [])))
            for span, persons, label in own.select("span_id", "persons", "label").rows():
                chosen = rows[in_span[span][rows]]
                curve, days, died, days_to_index, can_survive = (each[chosen] for each in columns)
                # A stream per cell: adding a date or a site leaves the other cells as they were.
                rng = np.random.default_rng([settings.results.seed, zlib.crc32(label.encode())])
                variances.append(
                    gail_variance(
                        curve,
                        days,
                        died,
                        days_to_index,
                        can_survive,
                        persons,
                        settings.prevalence.bootstrap,
                        rng,
                    )
                )
        keys = site_cells.select("index_date", "duration_years", "stratum_id", "span_id")
        work.sql.store("internal.gail_variances", keys.with_columns(variance=pl.Series(variances)))
