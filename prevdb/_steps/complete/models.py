"""Fits or borrows the two models of each site and sex, and turns them into curves."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from prevdb._stats.arrays import Floats
from prevdb._stats.completeness import Curve
from prevdb._stats.cure import cure_curve
from prevdb._stats.fitting import Attempt
from prevdb._stats.incidence import incidence_curve
from prevdb._steps.complete.cure import CureData
from prevdb._steps.complete.incidence import IncidenceData
from prevdb._storage.models import Model
from prevdb._storage.workspace import Workspace

KINDS = ("incidence", "cure")
# With fewer years, neither a trend nor the level at which survival flattens can be seen.
FEWEST_YEARS = 5

Pair = tuple[Model, Model]
Borrowed = Mapping[tuple[str, str, str | None], Model]


@dataclass
class Sample:
    """A site and sex's first tumours, to be fitted from `first_year` on."""

    workspace: Workspace
    site_id: int
    site: str
    sex: str
    tumours: pl.DataFrame
    first_year: int | None = None

    @cached_property
    def incidence(self) -> IncidenceData:
        return IncidenceData(self.workspace, self.site_id, self.sex, self.tumours, self.first_year)

    @cached_property
    def cure(self) -> CureData:
        return CureData(self.workspace, self.site_id, self.sex, self.tumours, self.first_year)

    def fit(self, kind: str) -> Attempt:
        settings = self.workspace.settings
        registry, options = settings.registry, settings.complete_prevalence
        assert options is not None
        if registry.last_year + 1 - (self.first_year or registry.first_year) < FEWEST_YEARS:
            return Attempt(None, None, f"failed: fewer than {FEWEST_YEARS} years of registration")
        if kind == "incidence":
            return self.incidence.fit(options.incidence)
        return self.cure.fit(options.survival_age_groups.get(self.site, [0]))

    def refit(self, model: Model, weights: Floats) -> Attempt:
        data = self.incidence if model.kind == "incidence" else self.cure
        return data.refit(Attempt(model.fit, model.form, model.status), weights)


def models_for(site: str, sex: str, sample: Sample | None, borrowed: Borrowed) -> Pair:
    """Return the incidence and the cure model. A borrowed one wins."""

    def model(kind: str) -> Model:
        if lent := borrowed.get((kind, site, sex)):
            return lent
        fit, form, status = (
            sample.fit(kind)
            if sample
            else Attempt(None, None, "failed: no cases to fit it on, and no borrowed parameters")
        )
        return Model(kind, site, sex, form, status, fit)

    return model("incidence"), model("cure")


def by_key(models: Iterable[Model]) -> Borrowed:
    return {(model.kind, model.site, model.sex): model for model in models}


def is_borrowed(model: Model) -> bool:
    return model.status.startswith("borrowed")


def curves_of(pair: Pair) -> tuple[Curve, Curve] | None:
    incidence, cure = (model.fit for model in pair)
    return (incidence_curve(incidence), cure_curve(cure)) if incidence and cure else None
