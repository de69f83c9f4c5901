"""Fits the survival curves that give lost cases their chance of being alive."""

import numpy as np
import polars as pl

from prevdb._stats.kaplan_meier import daily_survival
from prevdb._steps.lost_flexible import fit_flexible_models
from prevdb._storage.workspace import Workspace

_AGE_STRATA = 4
_PERIOD_YEARS = 5


def fit_lost_curves(workspace: Workspace) -> None:
    # Always: these also serve the cases that no flexible model does.
    _fit_kaplan_meier(workspace)
    if workspace.settings.prevalence.lost_to_follow_up == "flexible":
        fit_flexible_models(workspace)


def _fit_kaplan_meier(workspace: Workspace) -> None:
    n_curves = _number_curves(workspace)
    needed = workspace.rows(
        "SELECT site_id, list(DISTINCT curve ORDER BY curve) FROM lost_records GROUP BY ALL ORDER BY ALL"
    )
    if not needed:
        return
    sets = dict(workspace.rows("SELECT site_id, list(site_set) FROM internal.site_sets GROUP BY 1"))
    by_set = workspace.frame(
        "SELECT site_set, curve, days, died FROM survival_records"
    ).partition_by("site_set", as_dict=True, include_key=False)
    positions, daily, offset = [], [], 0
    for site_id, curves in needed:
        records = pl.concat(by_set[each,] for each in sets[site_id] if (each,) in by_set)
        # Curves without a lost case share one spare place at the end, which is not stored.
        place = np.full(n_curves, len(curves), np.int32)
        place[curves] = np.arange(len(curves))
        start, last_day, survival = daily_survival(
            place[records["curve"].to_numpy()],
            records["days"].to_numpy(),
            records["died"].to_numpy(),
            len(curves) + 1,
        )
        n_days = int(start[-1])
        daily.append(
            pl.DataFrame({"position": offset + np.arange(n_days), "survival": survival[:n_days]})
        )
        positions += [
            {"site_id": site_id, "curve": curve, "curve_start": offset + at, "curve_last_day": last}
            for curve, at, last in zip(curves, start.tolist(), last_day.tolist(), strict=False)
        ]
        offset += n_days
    workspace.store("internal.survival_curves", pl.concat(daily))
    workspace.share("curve_positions", positions)
    workspace.fill("internal.lost_episodes", "lost_on_curves")
    workspace.drop("lost_records")


def _number_curves(workspace: Workspace) -> int:
    """Tell SQL how to number the strata of one site, and return how many there can be."""
    settings = workspace.settings
    strata, registry = settings.prevalence.survival_strata, settings.registry
    columns = {"sex": "sex", "region": "region"}
    columns |= {name: f"category_{i}" for i, name in enumerate(settings.results.breakdowns)}
    keys = [columns[name] for name in strata if name in columns]
    first_period = registry.first_year // _PERIOD_YEARS
    n_periods = registry.last_year // _PERIOD_YEARS - first_period + 1 if "period" in strata else 1
    per_group = n_periods * (_AGE_STRATA if "age" in strata else 1)
    group = pl.struct(keys).rank("dense") - 1 if keys else pl.lit(0)
    profiles = workspace.frame("FROM profile_keys").select(
        "profile_id",
        first_curve=(group * per_group).cast(pl.Int32),
        age_step=n_periods * ("age" in strata),
        period_step=int("period" in strata),
        first_period=first_period,
    )
    workspace.share("survival_strata", profiles)
    return int(profiles["first_curve"].to_numpy().max()) + per_group
