"""Fits a delay model to each site that can bear one, and stores them."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from prevdb._analyses.delay.triangles import Triangles
from prevdb._analyses.delay.warnings import warn_of_simpler_models
from prevdb._database.models import Model, store_models
from prevdb._declarations.work import Work
from prevdb._errors import InputError
from prevdb._inputs.delay.files import key_names
from prevdb._inputs.values.labels import ALL
from prevdb._messages import Count, Message
from prevdb._stats.arrays import Integers
from prevdb._stats.delay import DelayModel, Steps, changes, fit_delay
from prevdb._stats.fitting import FitError
from prevdb._stats.status import FITTED, Status
from prevdb._wording import listed

# With fewer late reports than this, both seen and expected, a site borrows the all-sites model.
_FEWEST_LATE_REPORTS = 10


@dataclass(frozen=True)
class Categories:
    """Numbers the labels of all the covariates in one list, as in sex=male."""

    names: list[str]
    numbers: dict[str, dict[str, int]]

    @classmethod
    def among(cls, work: Work, triangles: Triangles) -> "Categories":
        names: list[str] = []
        numbers = {}
        for key in triangles.keys:
            labels = sorted({*triangles.steps[key].unique(), *triangles.clusters[key].unique()})
            numbers[key] = {label: len(names) + i for i, label in enumerate(labels)}
            names += [f"{key_names(work.settings)[key]}={label}" for label in labels]
        return cls(names, numbers)

    def of(self, rows: pl.DataFrame) -> Integers:
        columns = [rows[key].replace_strict(own) for key, own in self.numbers.items()]
        return np.array(columns, np.int64).reshape(len(columns), len(rows)).T


@dataclass(frozen=True)
class SiteModel:
    model: DelayModel
    steps: Steps
    model_id: int


def fit_models(
    work: Work, triangles: Triangles, categories: Categories, sources: dict[str, str]
) -> dict[str, SiteModel]:
    """Return the models by the site they were fitted to. `sources` is each site's nearest triangle."""
    own_rows = triangles.steps.partition_by("site", as_dict=True)
    shortest = triangles.latest - work.settings.registry.last_year
    fitted: dict[str, tuple[DelayModel, Steps]] = {}
    reasons: dict[str, Message] = {}
    for site in dict.fromkeys([ALL, *sources.values()]):
        rows = own_rows.get((site,), triangles.steps.clear())
        counts = (rows[name].to_numpy() for name in ("before", "after"))
        steps = Steps(rows["delay"].to_numpy(), categories.of(rows), *counts)
        series = rows.group_by("year", *triangles.keys).agg(pl.col("after").sort_by("delay").last())
        try:
            model = fit_delay(steps, categories.names, round(series["after"].sum()))
            if site != ALL:
                _require_enough(model, fitted[ALL][0], steps, shortest)
            fitted[site] = model, steps
        except FitError as error:
            if site == ALL:
                raise InputError(
                    f"[delay]: no delay model can be fitted: {error}. It needs a year of diagnosis "
                    "with cases at two successive submissions."
                ) from None
            reasons[site] = Message(error.reason, ", so it takes the model of all")

    statuses = {
        site: _status(model, steps, triangles, categories, site)
        for site, (model, steps) in fitted.items()
    }
    borrowed = {
        site: Status.borrowed(
            reasons.get(source, f"no triangle, so it takes the model of {source}")
        )
        for site, source in sources.items()
        if site not in fitted
    }
    models = [Model("delay", s, None, m.form, statuses[s], m.fit) for s, (m, _) in fitted.items()]
    models += [Model("delay", site, None, None, status, None) for site, status in borrowed.items()]
    ids = {model.site: model.model_id or 0 for model in store_models(work.sql, models)}
    warn_of_simpler_models(work, statuses, list(borrowed) if len(own_rows) > 1 else [])
    return {site: SiteModel(model, steps, ids[site]) for site, (model, steps) in fitted.items()}


def _require_enough(model: DelayModel, whole: DelayModel, steps: Steps, shortest: int) -> None:
    """Only the delays that the latest year has yet to reach enter any factor."""
    ahead = steps.where(steps.delay > shortest)
    n_seen, n_expected = np.abs(ahead.after - ahead.before).sum(), changes(whole, ahead).sum()
    if max(n_seen, n_expected) < _FEWEST_LATE_REPORTS:
        raise FitError(Message("fewer than ", Count(_FEWEST_LATE_REPORTS), " late reports"))
    if model.first_delay > max(whole.first_delay, shortest):
        raise FitError(f"no case is known before a delay of {model.first_delay} years")


def _status(
    model: DelayModel, steps: Steps, triangles: Triangles, categories: Categories, site: str
) -> Status:
    served = triangles.clusters.filter((pl.col("site") == site) | (site == ALL))
    unseen = np.setdiff1d(categories.of(served), steps.categories)
    if names := [categories.names[label] for label in np.union1d(model.merged, unseen)]:
        return Status.simplified(f"no effect can be estimated for {listed(names)}")
    return FITTED
