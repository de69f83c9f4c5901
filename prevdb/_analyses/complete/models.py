"""Chooses the two models of each site and sex, fitted or borrowed, and turns them into curves."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

from prevdb._database.models import Model
from prevdb._stats.completeness.index import Curve
from prevdb._stats.cure.fit import cure_curve
from prevdb._stats.fitting import Attempt
from prevdb._stats.incidence.curve import incidence_curve
from prevdb._stats.status import Outcome

KINDS = ("incidence", "cure")
# With fewer years, neither a trend nor the level at which survival flattens can be seen.
FEWEST_YEARS = 5
# With so few cases, their own chance outweighs both a difference between the sexes and the
# covariance that sharing a model creates.
_RARE_CASES, _RARE_SHARE = 200, 0.1
_NO_CASES = Attempt.failed("no cases to fit it on, and no borrowed parameters")

Pair = tuple[Model, Model]
Borrowed = Mapping[tuple[str, str, str | None], Model]


class OwnFits(NamedTuple):
    """The attempts of one site and sex by kind, and its number of cases in the years fitted."""

    attempts: Mapping[str, Attempt]
    size: int


def models_for(
    site: str, sexes: Iterable[str], fits: Mapping[str, OwnFits], borrowed: Borrowed
) -> dict[str, Pair]:
    """Return each sex's incidence and cure model. A borrowed one wins."""

    def own(kind: str, sex: str) -> Model:
        if lent := borrowed.get((kind, site, sex)):
            return lent
        fit, form, status = fits[sex].attempts[kind] if sex in fits else _NO_CASES
        return Model(kind, site, sex, form, status, fit)

    models = {(kind, sex): own(kind, sex) for sex in sexes for kind in KINDS}
    for (kind, sex), model in models.items():
        other = models.get((kind, "male" if sex == "female" else "female"))
        if not model.fit and other and sex in fits:
            models[kind, sex] = _from_other_sex(model, fits[sex].size, other)
    return {sex: (models["incidence", sex], models["cure", sex]) for _, sex in models}


def _from_other_sex(failed: Model, n_cases: int, other: Model) -> Model:
    """A few men with breast cancer must not leave the whole site without a total."""
    fit = other.fit
    if not (fit and fit.n and n_cases < min(_RARE_CASES, _RARE_SHARE * fit.n)):
        return failed
    status, fit = failed.status.lent_by_other_sex(), fit.lent()
    return replace(other, sex=failed.sex, status=status, fit=fit, is_from_other_sex=True)


def by_key(models: Iterable[Model]) -> Borrowed:
    return {(model.kind, model.site, model.sex): model for model in models}


def is_borrowed(model: Model) -> bool:
    return model.status.outcome is Outcome.BORROWED


def curves_of(pair: Pair) -> tuple[Curve, Curve] | None:
    incidence, cure = (model.fit for model in pair)
    return (incidence_curve(incidence), cure_curve(cure)) if incidence and cure else None
