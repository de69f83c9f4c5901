"""Extends the later half of the registry's years to all of them, to set beside the count."""

from collections.abc import Mapping
from dataclasses import replace

import polars as pl

from prevdb._steps.complete.cells import SiteCounts
from prevdb._steps.complete.models import Borrowed, Sample, curves_of, models_for
from prevdb._steps.complete.tables import estimate_site, group_rows
from prevdb._storage.workspace import Workspace


def backtest_rows(
    workspace: Workspace,
    later: SiteCounts,
    whole: SiteCounts,
    samples: Mapping[str, Sample],
    borrowed: Borrowed,
) -> pl.DataFrame:
    site, horizon = later.site, float(whole.years[0])
    curves, reasons = {}, {}
    for sex in later.modelled_sexes:
        if sex in samples:
            sample = replace(samples[sex], first_year=later.first_year)
            pair = models_for(site, sex, sample, borrowed)
            curves[sex] = curves_of(pair)
            reasons[sex] = [f"its {m.kind} model {m.status}" for m in pair if not m.fit]
    estimate = estimate_site(later, curves, horizon=horizon, numeric=False)
    for sex, own in reasons.items():
        if own or pl.Series(estimate.factor[0, later.modelled(sex)]).is_nan().any():
            workspace.warn(
                "backtest_failed",
                "The back-test is NULL at some or all ages: "
                f"{'; '.join(own) or 'its index is too near 0, or could not be computed'}.",
                site,
                sex,
            )
    sums = estimate.sums(workspace.settings.results.confidence)
    values = {
        "predicted": sums.persons,
        "predicted_se": sums.se,
        "predicted_lower": sums.lower,
        "predicted_upper": sums.upper,
        "counted": whole.observed @ whole.members.T,
    }
    return (
        group_rows(later, values)
        .drop("index_date")
        .with_columns(years_used=int(later.years[0]), years_predicted=int(horizon))
    )
