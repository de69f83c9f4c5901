"""Finds each site's childhood model: its own, or that of all childhood cancers."""

from collections import defaultdict
from typing import NamedTuple

from prevdb._analyses.childhood.children import Children
from prevdb._analyses.estimate.layout import Site
from prevdb._declarations.work import Work
from prevdb._messages import Message, Text
from prevdb._stats.childhood import ChildhoodModel, Level
from prevdb._stats.fitting import FitError

# With fewer cases, the trends and survival of all childhood cancers are a better guide than its own.
_FEWEST_OWN_CASES = 50
# A borrowed model's history is so many times less sure.
_BORROWED_DOUBT = 3


class SiteModel(NamedTuple):
    """`levels` are those of the sexes with cases."""

    model: ChildhoodModel
    levels: dict[str, Level]
    doubt: float


def site_models(work: Work, children: Children) -> dict[Site, SiteModel]:
    """Return the models of the sites with childhood cases, and warn of the borrowed and missing."""
    found, borrowers = {}, []
    failed: defaultdict[Text, list[str]] = defaultdict(list)
    # The first site is that of all cancers.
    everyone, *_ = children.layout.sites
    pooled = _attempt(children, everyone)
    for site in children.layout.sites:
        if not (sexes := [sex for sex in site.sexes if children.has_cases(site, sex)]):
            continue
        model, doubt = pooled, 1
        if site != everyone:
            own = _attempt(children, site) if children.size(site) >= _FEWEST_OWN_CASES else None
            if isinstance(own, ChildhoodModel):
                model = own
            elif children.size(site) != children.size(everyone):
                doubt = _BORROWED_DOUBT
        if isinstance(model, FitError):
            failed[model.reason].append(site.name)
            continue
        borrowers += [site.name] * (doubt > 1)
        levels = {sex: model.level(children.diagnoses(site, sex)) for sex in sexes}
        found[site] = SiteModel(model, levels, doubt)
    if borrowers:
        work.warn(
            "childhood_borrowed",
            "For want of childhood cases, the survivors from before the registry borrow the ages, "
            f"survival and trends of all childhood cancers. Sites: {', '.join(borrowers)}.",
        )
    for reason, names in failed.items():
        work.warn(
            "childhood_before_registry_missing",
            Message(
                "childhood_survivors has only n_registered at the ages that reach back before the "
                "registry, since all childhood cancers together bear no model: ",
                reason,
                f". Sites: {', '.join(names)}.",
            ),
        )
    return found


def _attempt(children: Children, site: Site) -> ChildhoodModel | FitError:
    try:
        return children.fit(site)
    except FitError as error:
        return error
