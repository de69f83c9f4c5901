"""Fits a flexible survival model per site and index date, and stores it for weighting the lost."""

from collections.abc import Iterator
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from prevdb._analyses.survival.comparison import SEXES, shown_group, survival_cells
from prevdb._database.models import Model, store_models
from prevdb._database.records import Records, batches, packed
from prevdb._database.ymd import years_before, ymd
from prevdb._declarations.work import Work
from prevdb._stats.flexible.fit import SurvivalModel
from prevdb._stats.flexible.groups import Cohort, GroupModel, Groups, fit_groups
from prevdb._stats.flexible.observed import Followed
from prevdb._stats.splines import cube_weights
from prevdb._stats.status import Outcome
from prevdb._stats.units import DAYS_PER_YEAR
from prevdb._wording import listed

_FEWEST_COHORT_YEARS = 10
_BLOCK_ROWS = 1 << 17
# The packed record, and what a date's cohort and its likelihood keep of it.
_BYTES_PER_RECORD = 36


class _Fitted(NamedTuple):
    site: str
    day: date
    result: GroupModel
    cells: pl.DataFrame


def fit_flexible_models(work: Work) -> None:
    settings = work.settings
    dates = sorted(day for day in settings.index_dates if day <= settings.registry.last_day)
    years = max(_FEWEST_COHORT_YEARS, *settings.prevalence.durations)
    keys = work.sql.frame("SELECT DISTINCT sex, region FROM profile_groups ORDER BY ALL")
    groups = Groups(
        {name: np.repeat(keys[name].to_list(), 2) for name in keys.columns},
        np.tile([True, False], len(keys)),
    )
    fitted, for_counting = [], []
    sites = work.sql.rows("SELECT site_id, site FROM internal.sites ORDER BY site_id")
    if not dates:
        return
    span = f"{years_before(ymd(dates[0]), years)}, {ymd(dates[-1])}"
    df = settings.survival.df
    by_site = work.workers.map(
        lambda each: list(_fit_site(*each, groups, dates, years, df)),
        (
            (site, packed(batches(work.sql, f"FROM flexible_records({site_id}, {span})")))
            for site_id, site in sites
        ),
        lambda each: _BYTES_PER_RECORD * len(each[1]),
    )
    for (site_id, _), own in zip(sites, by_site, strict=True):
        fitted += own
        for each, (first, final) in zip(own, _nearest_dates([f.day for f in own]), strict=False):
            if each.result.model.fit:
                serves = {"first_date": first, "final_date": final, "cohort_years": years}
                for_counting.append({"site_id": site_id} | serves | _terms(each.result))
    if not fitted:
        return
    models = store_models(work.sql, [_model(each) for each in fitted])
    cells = pl.concat(each.cells for each in fitted)
    ids = np.repeat([model.model_id or 0 for model in models], [len(f.cells) for f in fitted])
    work.sql.store("internal.survival_cells", cells.with_columns(model_id=ids))
    if for_counting:
        work.sql.share("flexible_terms", for_counting)
        work.sql.fill("internal.lost_models", "models_by_profile")
    _warn_of_simpler_models(work, models)


def _fit_site(
    site: str, records: Records, groups: Groups, dates: list[date], years: int, df: int
) -> Iterator[_Fitted]:
    """Fit each date that has cases, starting from the model of the one before."""
    start = None
    for day in dates:
        if fitted := _fit_date(site, records, groups, day, years, df, start):
            start = fitted.result.model
            yield fitted


def _fit_date(
    site: str,
    records: Records,
    groups: Groups,
    day: date,
    years: int,
    df: int,
    start: SurvivalModel | None,
) -> _Fitted | None:
    sexes = np.array([SEXES.index(sex) for sex in groups.labels["sex"]])
    cohort, shown = [], []
    for _, block in records.blocks(_BLOCK_ROWS):
        diagnosed = block.pop("diagnosis_ymd")
        rows = np.flatnonzero((diagnosed > years_before(ymd(day), years)) & (diagnosed <= ymd(day)))
        if len(rows):
            own = {name: column.take(rows) for name, column in block.items()}
            group, days = own["group"].astype(np.int32), own["days"].astype(np.int32)
            cohort.append(Cohort(group, days, own["died"] > 0, own["age_days"] / DAYS_PER_YEAR))
            shown.append(shown_group(sexes[group], own["age"]))
    if not cohort:
        return None
    result = fit_groups(cohort, groups, df, start)
    parts = [
        Followed(own, days, died, result.effects[group] + result.age_effects[group] * age)
        for own, (group, days, died, age) in zip(shown, cohort, strict=True)
    ]
    return _Fitted(site, day, result, survival_cells(result.model, parts, years))


def _nearest_dates(dates: list[date]) -> Iterator[tuple[date, date]]:
    """Return the first and last day that each date is nearest to. A tie goes to the later."""
    lasts = [early + timedelta(((late - early).days - 1) // 2) for early, late in pairwise(dates)]
    return zip([date.min, *(day + timedelta(1) for day in lasts)], [*lasts, date.max], strict=True)


def _terms(result: GroupModel) -> dict[str, object]:
    model = result.model
    assert model.fit is not None
    assert model.knots is not None
    constant, slope, *cubes = model.fit.estimates[: len(model.knots)].tolist()
    return {
        "longest_days": round(model.longest_follow_up * DAYS_PER_YEAR),
        "levels": (constant + result.effects).tolist(),
        "age_effect": float(result.age_effects[0]),
        "slope": slope,
        "knots": model.knots.tolist(),
        "cube_weights": (cube_weights(model.knots) @ np.array(cubes)).tolist(),
    }


def _model(fitted: _Fitted) -> Model:
    model, mean_age = fitted.result.model, fitted.result.mean_age
    fit = model.fit
    if fit and mean_age is not None:
        fit = fit.with_constants(mean_age=mean_age)
    return Model(
        "flexible_survival",
        fitted.site,
        None,
        model.form,
        model.status,
        fit,
        index_date=fitted.day,
        knots=None if model.knots is None else model.knots.tolist(),
    )


def _warn_of_simpler_models(work: Work, models: list[Model]) -> None:
    simpler = [model for model in models if model.status.outcome is not Outcome.FITTED]
    for kind, means, sites in [
        ("simplified", "a simpler flexible model", [m.site for m in simpler if m.fit]),
        ("not_fitted", "Kaplan-Meier curves instead", [m.site for m in simpler if not m.fit]),
    ]:
        if sites:
            work.warn(
                f"flexible_survival_{kind}",
                f"On some dates the lost cases of these sites are weighted by {means}: "
                f"{listed(list(dict.fromkeys(sites)))}. The status in `models` says why.",
            )
