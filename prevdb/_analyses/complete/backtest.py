"""Extends the later half of the registry's years to all of them, to set beside the count."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from prevdb._analyses.complete.cells import SiteCounts
from prevdb._analyses.complete.models import Borrowed, OwnFits, curves_of, models_for
from prevdb._analyses.complete.tables import estimate_site, group_rows
from prevdb._analyses.complete.warnings import SiteWarnings
from prevdb._messages import Message, joined

_LARGEST_MISS = 0.1


def backtest_rows(
    later: SiteCounts,
    whole: SiteCounts,
    recent: Mapping[str, OwnFits],
    borrowed: Borrowed,
    confidence: float,
    warnings: SiteWarnings,
) -> pl.DataFrame:
    site, horizon = later.site, float(whole.years[0])
    pairs = models_for(
        site, [sex for sex in later.modelled_sexes if sex in recent], recent, borrowed
    )
    curves = {sex: curves_of(pair) for sex, pair in pairs.items()}
    estimate = estimate_site(later, curves, horizon=horizon, numeric=False)
    for sex, pair in pairs.items():
        if np.isnan(estimate.factor[0, later.modelled(sex)]).any():
            reasons = [
                Message(f"its {model.kind} model ", model.status.message)
                for model in pair
                if not model.fit
            ]
            warnings.add(
                "backtest_failed",
                Message(
                    "The back-test is NULL at some or all ages: ",
                    joined("; ", reasons) or "its index is too near 0, or could not be computed",
                    ".",
                ),
                site,
                sex,
            )
    sums = estimate.sums(confidence)
    counted = whole.observed @ whole.members.T
    is_missed = (counted < sums.lower) | (counted > sums.upper)
    is_missed &= np.abs(sums.persons - counted) > _LARGEST_MISS * counted
    for (sex, ages), has_missed in zip(later.groups, is_missed[0], strict=True):
        if has_missed and ages is None and sex in pairs:
            message = (
                f"The back-test of complete prevalence misses the count by over {_LARGEST_MISS:.0%}, "
                "and by more than chance. Check incidence_fit and cure_fit."
            )
            warnings.add("backtest_missed", message, site, sex)
    values = {
        "predicted": sums.persons,
        "predicted_se": sums.se,
        "predicted_lower": sums.lower,
        "predicted_upper": sums.upper,
        "counted": counted,
    }
    return (
        group_rows(later, values)
        .drop("index_date")
        .with_columns(years_used=int(later.years[0]), years_predicted=int(horizon))
    )
