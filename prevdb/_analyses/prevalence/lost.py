"""Fits the Kaplan-Meier curves that give lost cases their chance of being alive."""

from collections.abc import Iterator
from datetime import date
from functools import partial

import numpy as np
import polars as pl

from prevdb._database.records import Records, batches, packed
from prevdb._declarations.work import Work
from prevdb._stats.arrays import Flags, Integers
from prevdb._stats.kaplan_meier import daily_survival

_AGE_STRATA = 4
_PERIOD_YEARS = 5
_MOST_DAYS_HELD = 1_000_000


def fit_lost_curves(work: Work) -> None:
    """They are fitted even beside flexible models, for the cases that none of those serves."""
    n_curves = _number_curves(work)
    work.sql.run("SET VARIABLE last_weighted_day = ?", [_last_weighted_day(work)])
    needed = work.sql.rows(
        "SELECT site_id, list(DISTINCT curve ORDER BY curve) FROM lost_records GROUP BY ALL ORDER BY ALL"
    )
    if not needed:
        return
    sets = dict(work.sql.rows("SELECT site_id, list(site_set) FROM internal.site_sets GROUP BY 1"))
    records = packed(batches(work.sql, "SELECT site_set, curve, days, died FROM survival_records"))
    by_set = dict(records.groups())
    positions, daily, offset = [], list[pl.DataFrame](), 0
    for site_id, curves in needed:
        own = [by_set[each] for each in sets[site_id] if each in by_set]
        # Curves without a lost case share one spare place at the end, which is not stored.
        place = np.full(n_curves, len(curves))
        place[curves] = np.arange(len(curves))
        start, last_day, survival = daily_survival(partial(_parts, own, place), len(curves) + 1)
        if sum(map(len, daily)) > _MOST_DAYS_HELD:
            work.sql.store("internal.survival_curves", pl.concat(daily))
            daily.clear()
        n_days = int(start[-1])
        daily.append(
            pl.DataFrame({"position": offset + np.arange(n_days), "survival": survival[:n_days]})
        )
        positions += [
            {"site_id": site_id, "curve": curve, "curve_start": offset + at, "curve_last_day": last}
            for curve, at, last in zip(curves, start.tolist(), last_day.tolist(), strict=False)
        ]
        offset += n_days
    work.sql.store("internal.survival_curves", pl.concat(daily))
    work.sql.share("curve_positions", positions)
    work.sql.fill("internal.lost_episodes", "lost_on_curves")


def _parts(sets: list[Records], place: Integers) -> Iterator[tuple[Integers, Integers, Flags]]:
    for records in sets:
        for _, block in records.blocks():
            yield place.take(block["curve"]), block["days"], block["died"] > 0


def _last_weighted_day(work: Work) -> date:
    """The phases of care look a year past an index date, if follow-up does."""
    registry = work.settings.registry
    if not work.settings.phase_of_care:
        return registry.last_day
    a_year_later = date(registry.last_year + 1, 12, 31)
    return max(registry.last_day, min(registry.end_of_follow_up, a_year_later))


def _number_curves(work: Work) -> int:
    """Tell SQL how to number the strata of one site, and return how many there can be."""
    settings = work.settings
    strata, registry = settings.prevalence.survival_strata, settings.registry
    columns = {"sex": "sex", "region": "region"}
    columns |= {name: f"category_{i}" for i, name in enumerate(settings.results.breakdowns)}
    keys = [columns[name] for name in strata if name in columns]
    first_period = registry.first_year // _PERIOD_YEARS
    n_periods = registry.last_year // _PERIOD_YEARS - first_period + 1 if "period" in strata else 1
    per_group = n_periods * (_AGE_STRATA if "age" in strata else 1)
    group = pl.struct(keys).rank("dense") - 1 if keys else pl.lit(0)
    profiles = work.sql.frame("FROM profile_keys").select(
        "profile_id",
        first_curve=(group * per_group).cast(pl.Int32),
        age_step=n_periods * ("age" in strata),
        period_step=int("period" in strata),
        first_period=first_period,
        period_years=_PERIOD_YEARS,
    )
    work.sql.share("survival_strata", profiles)
    return int(profiles["first_curve"].to_numpy().max()) + per_group
