"""Says what the estimate leaves out, where it is NULL, and where it rests on a simpler model."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from prevdb._analyses.estimate.layout import NO_REGISTRY, Layout
from prevdb._analyses.estimate.models import FEWEST_YEARS, Patients, Study
from prevdb._analyses.estimate.windows import window_starts
from prevdb._database.models import Model
from prevdb._declarations.work import Work
from prevdb._stats.arrays import Floats
from prevdb._stats.status import Outcome
from prevdb._wording import listed


def warn_of_what_is_left_out(work: Work, study: Study, patients: Iterable[Patients]) -> None:
    settings = work.settings
    if lacking := sorted(
        {p.sex for p in patients if p.has_cases and p.sex not in study.death_rates}
    ):
        whom = f" for {listed([f'{sex}s' for sex in lacking])}" if study.death_rates else ""
        history = " People diagnosed before the registry are the least sure part then."
        work.warn(
            "estimate_without_life_table",
            f"There is no life table{whom}, so the estimate leaves out the general population's "
            "mortality and its trend, and fits survival from all causes to the cases."
            f"{history if settings.complete_prevalence else ''} Add [life_table].",
        )
    corrections = {
        "regions": ("regions without a registry", work.sql.value("SELECT count(*) FROM regions")),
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
    if work.sql.value(
        "SELECT count(*) FROM estimate_scales WHERE has_registry AND scale IS NULL AND sex <> 'unknown'"
        " AND span_id IN (SELECT span_id FROM internal.age_spans WHERE age_from IS NOT NULL)"
        " AND area <> 'unknown' AND index_time <= ?",
        [settings.registry.last_year + 1],
    ):
        work.warn(
            "estimate_not_scaled",
            "The estimate is NULL where a region has no registry and the population is missing, or "
            "is 0 in the covered regions. Give the population of every region and year, or widen "
            "[results] age_groups.",
        )


def warn_of_models(work: Work, patients: Sequence[Patients], models: Sequence[Model]) -> None:
    settings, with_cases = work.settings, [each for each in patients if each.has_cases]
    totals = "and for the totals that hold them. The status in `models` says why."
    if settings.complete_prevalence and (lacking := [p for p in with_cases if not p.history]):
        work.warn(
            "estimate_before_registry_missing",
            f"Those diagnosed before the registry cannot be estimated for {_named(lacking)}, so "
            f"longer durations are NULL for them {totals} It takes {FEWEST_YEARS} years of cases "
            "and a population by age, or [complete_prevalence] parameters.",
        )
    failed = {
        (m.site, m.sex)
        for m in models
        if m.status.outcome is Outcome.FAILED and m.kind != "past_incidence"
    }
    if settings.projection and (
        lacking := [p for p in with_cases if (p.site.name, p.sex) in failed]
    ):
        work.warn(
            "estimate_not_projected",
            f"Projected prevalence is NULL for {_named(lacking)}, {totals}",
        )
    simpler = {
        (m.site, m.sex)
        for m in models
        if m.status.outcome in (Outcome.SIMPLIFIED, Outcome.BORROWED)
    }
    if thin := [each for each in with_cases if (each.site.name, each.sex) in simpler]:
        work.warn(
            "estimate_simplified",
            f"The estimate rests on a simpler model, or on the other sex's, for {_named(thin)}. "
            "The status in `models` says how.",
        )


def _named(patients: Iterable[Patients]) -> str:
    return listed([f"{each.site.name} ({each.sex})" for each in patients])
