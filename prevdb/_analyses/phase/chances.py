"""Gives each survivor on the latest dates their chance of dying within a year."""

from collections.abc import Mapping
from datetime import date

import numpy as np
import polars as pl

from prevdb._analyses.phase.hazards import fit_hazards
from prevdb._declarations.work import Work
from prevdb._stats.excess.calibration import Margin, hazard_ratios

_CALIBRATION_YEARS = 3
_CLASS = ("site_id", "profile_id", "time_band", "age_band", "is_repeat")
# The deaths at which a group's own experience weighs as much as the model. Stages differ many times
# over, while regions and the model's own errors differ by about a tenth.
_DEATHS_OF_A_REGION = 100
_DEATHS_OF_A_CATEGORY = 3


def model_deaths(work: Work, longest: Mapping[date, int]) -> int:
    """Add the dates' rows to `outlooks`, and return on how many years of deaths their level rests."""
    registry = work.settings.registry
    past = [
        day
        for (day,) in work.sql.rows(
            "FROM followed_years(?, ?)", [registry.unusual_years, _CALIBRATION_YEARS]
        )
    ]
    if not past:
        work.warn(
            "phase_not_modelled",
            "The phases on the latest dates are NULL, since no survivor has yet been followed "
            "through a whole usual year.",
        )
        return 0
    reach = max(longest.values())
    work.sql.share("yearly_hazards", fit_hazards(work, [*past, *longest], reach))
    work.sql.share("past_dates", [{"index_date": day} for day in past])
    for day, years in longest.items():
        work.sql.fill("modelled_survivors", f"survivors_with_hazards(DATE '{day}', {years})")
    classes = work.sql.frame(f"FROM recent_deaths({reach})")
    if not classes.is_empty():
        work.sql.share("hazard_ratios", _ratios(work, classes))
        work.sql.fill("outlooks", "modelled_outlooks")
    return len(past)


def _ratios(work: Work, classes: pl.DataFrame) -> pl.DataFrame:
    """Each region and category has ratios by time since diagnosis and by age, for a site and sex."""
    groups = work.sql.frame("FROM profile_groupings").partition_by("grouping", as_dict=True)
    margins = []
    for (grouping,), members in sorted(groups.items()):
        if grouping and members["label"].n_unique() == 1:
            continue
        labelled = classes.join(members, "profile_id", "left", maintain_order="left")
        deaths = _DEATHS_OF_A_CATEGORY if grouping > 1 else _DEATHS_OF_A_REGION
        margins += [_margin(labelled, deaths, band) for band in ("time_band", "age_band")]
        if not grouping:
            # In a small site the model leans on its priors, so its level is left to the deaths.
            # Those with an earlier tumour die sooner, and count only in the shorter durations.
            margins.append(_margin(labelled, _DEATHS_OF_A_CATEGORY, "is_repeat"))
    hazard, at_risk, deaths_seen = (classes[name].to_numpy() for name in ("hazard", "n", "deaths"))
    ratios = hazard_ratios(hazard, at_risk, deaths_seen, margins)
    return classes.select(_CLASS).with_columns(ratio=ratios).unique(_CLASS)


def _margin(labelled: pl.DataFrame, prior_deaths: int, *bands: str) -> Margin:
    levels = labelled.select(pl.struct("site_id", "sex", "label", *bands).rank("dense") - 1)
    return Margin(levels.to_series().to_numpy().astype(np.int64), prior_deaths)
