"""Says what the estimate leaves out, where it is NULL, and where it rests on a simpler model."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

import numpy as np

from prevdb._analyses.complete.models import FEWEST_YEARS
from prevdb._analyses.estimate.layout import NO_REGISTRY, Layout, Site
from prevdb._analyses.estimate.models import Models
from prevdb._analyses.estimate.population import FEWEST_CLASSES
from prevdb._analyses.estimate.study import Study
from prevdb._analyses.estimate.windows import window_starts
from prevdb._database.models import Model
from prevdb._declarations.work import Work
from prevdb._inputs.values.labels import UNKNOWN
from prevdb._stats.arrays import Floats
from prevdb._stats.estimate.ahead import FutureCases
from prevdb._stats.excess.fit import FEWEST_CASES
from prevdb._stats.status import Outcome
from prevdb._wording import listed


def warn_of_what_is_left_out(work: Work, study: Study, with_cases: Iterable[Models]) -> None:
    settings, given = work.settings, {*study.background.rates, *study.background.gaps}
    if lacking := sorted(
        {each.sex for each in with_cases} - given - ({UNKNOWN} if given else set())
    ):
        whom = f" for {listed([f'{sex}s' for sex in lacking])}" if given else ""
        history = " People diagnosed before the registry are the least sure part then."
        work.warn(
            "estimate_without_life_table",
            f"There is no life table{whom}, so the estimate leaves out the general population's "
            "mortality and its trend, and fits survival from all causes to the cases."
            f"{history if settings.complete_prevalence else ''} Add [life_table].",
        )
    corrections = {
        "regions": ("regions without a registry", settings.regions),
        "delay": ("cases that are not reported yet", settings.delay),
    }
    if left_out := {name: what for name, (what, is_on) in corrections.items() if not is_on}:
        work.warn(
            "estimate_leaves_out",
            f"The estimate leaves out {' and '.join(left_out.values())}. If there are any, add "
            f"{' and '.join(f'[{name}]' for name in left_out)}.",
        )


def warn_of_areas(work: Work, layout: Layout, windows: Mapping[date, Floats]) -> None:
    settings = work.settings
    for area, start in zip(layout.areas, layout.starts.tolist(), strict=True):
        subject = f"The estimate is NULL in the area {area}, and so in the country,"
        if start == NO_REGISTRY:
            work.warn(
                "estimate_area_not_covered",
                f"{subject} since it has no registry. In [regions], join it to a similar area.",
            )
        elif start > settings.registry.first_year:
            is_cut = any(window_starts(day, own).min() < start for day, own in windows.items())
            prevalence = (
                " So is its prevalence for windows that start earlier, unless you add "
                "[complete_prevalence]."
            )
            work.warn(
                "estimate_area_starts_late",
                f"{subject} for the years before its registry began, in {start}."
                f"{prevalence if is_cut and not settings.complete_prevalence else ''}",
            )
    if work.sql.value("FROM has_unscaled_cells"):
        work.warn(
            "estimate_not_scaled",
            "The estimate is NULL where a region has no registry and the population is missing, or "
            "is 0 in the covered regions. Give the population of every region and year, or widen "
            "[results] age_groups.",
        )


def warn_of_missing_figures(
    work: Work, with_cases: Sequence[Models], future: Mapping[tuple[Site, str], FutureCases]
) -> None:
    def is_projected(each: Models) -> bool:
        cases = future[each.site, each.sex].figures.value
        has_registry = each.study.layout.starts != NO_REGISTRY
        return bool(each.hazard.model and np.isfinite(cases[:, has_registry]).all())

    if work.settings.complete_prevalence and (lacking := [m for m in with_cases if not m.history]):
        work.warn(
            "estimate_before_registry_missing",
            f"Durations that reach back before the registry are NULL for {_named(lacking)}, and so "
            f"for both sexes together. They take {FEWEST_CASES} cases of known age, {FEWEST_YEARS} "
            f"usual years, a population in {FEWEST_CLASSES} classes of age and no long gap in the life "
            "table, or else [complete_prevalence] parameters. The status in `models` says what is lacking.",
        )
    if future and (lacking := [each for each in with_cases if not is_projected(each)]):
        work.warn(
            "estimate_not_projected",
            f"Projected prevalence is NULL for {_named(lacking)}, and so for both sexes together. It "
            f"takes {FEWEST_CASES} cases of known age and, in each area, a usual year with its "
            "population and delay factors.",
        )


def warn_of_simpler_models(work: Work, stored: Iterable[Model]) -> None:
    simpler = (Outcome.SIMPLIFIED, Outcome.BORROWED)
    if thin := {f"{m.site} ({m.sex})": None for m in stored if m.status.outcome in simpler}:
        work.warn(
            "estimate_simplified",
            "The estimate rests on a simpler model, or on the other sex's, for "
            f"{listed(list(thin))}. The status in `models` says how.",
        )


def _named(models: Iterable[Models]) -> str:
    return listed([f"{each.site.name} ({each.sex})" for each in models])
