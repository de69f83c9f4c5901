"""Fits or borrows the two models of each site and sex, and turns them into curves."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

import polars as pl

from prevdb._analyses.complete.counts import CountedSite
from prevdb._analyses.complete.cure import CureData
from prevdb._analyses.complete.cure_background import LifeTable
from prevdb._analyses.complete.incidence import IncidenceData, PersonYears
from prevdb._database.models import Model
from prevdb._database.session import Session
from prevdb._database.ymd import year_of
from prevdb._declarations.work import Work
from prevdb._messages import Message
from prevdb._stats.arrays import Floats
from prevdb._stats.completeness.index import Curve
from prevdb._stats.cure.fit import cure_curve
from prevdb._stats.fitting import Attempt
from prevdb._stats.incidence.curve import incidence_curve
from prevdb._stats.status import Outcome, Status

KINDS = ("incidence", "cure")
# With fewer years, neither a trend nor the level at which survival flattens can be seen.
FEWEST_YEARS = 5
# With so few cases, their own chance outweighs both a difference between the sexes and the
# covariance that sharing a model creates.
_RARE_CASES, _RARE_SHARE = 200, 0.1
_NO_CASES = Attempt.failed("no cases to fit it on, and no borrowed parameters")

Pair = tuple[Model, Model]
Samples = Mapping[str, "Sample"]
Borrowed = Mapping[tuple[str, str, str | None], Model]


class Demography:
    """The populations and life tables, read once for all sites."""

    def __init__(self, work: Work) -> None:
        self.settings = work.settings
        self.person_years = cache(partial(PersonYears, work))
        self.life_table = cache(partial(LifeTable, work))


@dataclass
class Sample:
    """A site and sex's first tumours, to be fitted on the usual years from `first_year` on."""

    demography: Demography
    site: str
    sex: str
    tumours: pl.DataFrame
    first_year: int

    @cached_property
    def incidence(self) -> IncidenceData:
        return IncidenceData(self.demography.person_years(self.sex, self.first_year), self.tumours)

    @cached_property
    def cure(self) -> CureData:
        life_table, registry = (
            self.demography.life_table(self.sex),
            self.demography.settings.registry,
        )
        return CureData(life_table, self.tumours, self.first_year, registry.unusual_years)

    @property
    def years(self) -> list[int]:
        registry = self.demography.settings.registry
        years = range(self.first_year, registry.last_year + 1)
        return [year for year in years if year not in registry.unusual_years]

    @property
    def size(self) -> int:
        return int(year_of(self.tumours["diagnosis_ymd"]).is_in(self.years).sum())

    def fit(self, kind: str) -> Attempt:
        settings = self.demography.settings
        options = settings.complete_prevalence
        assert options is not None
        if len(self.years) < FEWEST_YEARS:
            years = "usual years" if settings.registry.unusual_years else "years"
            return Attempt.failed(f"fewer than {FEWEST_YEARS} {years} of registration")
        if kind == "incidence":
            return self.incidence.fit(options.incidence)
        return self.cure.fit(options.survival_age_groups.get(self.site, [0]))

    def refit(self, model: Model, weights: Floats) -> Attempt:
        data = self.incidence if model.kind == "incidence" else self.cure
        return data.refit(Attempt(model.fit, model.form, model.status), weights)


def samples_of(sql: Session, demography: Demography, site: CountedSite) -> Samples:
    """Return the first tumours of each sex that has any, in a fixed order."""
    if site.site_id is None:
        return {}
    tumours = sql.frame(f"FROM first_tumours({site.site_id}) ORDER BY case_id")
    return {
        sex: Sample(demography, site.counts.site, sex, own, site.counts.first_year)
        for (sex,), own in sorted(
            tumours.partition_by("sex", as_dict=True, include_key=False).items()
        )
    }


def models_for(
    site: str, sexes: Iterable[str], samples: Samples, borrowed: Borrowed
) -> dict[str, Pair]:
    """Return each sex's incidence and cure model. A borrowed one wins."""

    def own(kind: str, sex: str) -> Model:
        if lent := borrowed.get((kind, site, sex)):
            return lent
        fit, form, status = samples[sex].fit(kind) if sex in samples else _NO_CASES
        return Model(kind, site, sex, form, status, fit)

    models = {(kind, sex): own(kind, sex) for sex in sexes for kind in KINDS}
    for (kind, sex), model in models.items():
        other = models.get((kind, "male" if sex == "female" else "female"))
        if not model.fit and other and sex in samples:
            models[kind, sex] = _from_other_sex(model, samples[sex].size, other)
    return {sex: (models["incidence", sex], models["cure", sex]) for _, sex in models}


def _from_other_sex(failed: Model, n_cases: int, other: Model) -> Model:
    """A few men with breast cancer must not leave the whole site without a total."""
    fit = other.fit
    if not (fit and fit.n and n_cases < min(_RARE_CASES, _RARE_SHARE * fit.n)):
        return failed
    status = Status.borrowed(Message("from the other sex, since its own ", failed.status.message))
    fit = replace(fit, log_likelihood=None, n=None)
    return replace(other, sex=failed.sex, status=status, fit=fit, is_from_other_sex=True)


def by_key(models: Iterable[Model]) -> Borrowed:
    return {(model.kind, model.site, model.sex): model for model in models}


def is_borrowed(model: Model) -> bool:
    return model.status.outcome is Outcome.BORROWED


def curves_of(pair: Pair) -> tuple[Curve, Curve] | None:
    incidence, cure = (model.fit for model in pair)
    return (incidence_curve(incidence), cure_curve(cure)) if incidence and cure else None
