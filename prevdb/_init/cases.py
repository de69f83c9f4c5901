"""Proposes the years, follow-up, site grouping and date format, by loading the cases on trial."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from prevdb._errors import InputError, LineTooLongError
from prevdb._init.columns import is_mostly
from prevdb._init.draft import Draft, toml
from prevdb._init.sources import Survey, trial_settings
from prevdb._inputs.cases.fields import YEARS_ONLY
from prevdb._inputs.cases.load import load_cases
from prevdb._inputs.values.dates import DateFormError, DateFormGuess, ShortYearsError
from prevdb._inputs.values.icd import icd10
from prevdb._pipeline.trial import trial_loading
from prevdb._stats.thin_years import thin_years
from prevdb._wording import year_ranges

_NOTABLE_SHARE = 0.1
# A registry that fills up gradually has no single year that looks incomplete.
_MOST_GROWTH = 4


@dataclass
class _Trial:
    years: dict[int, int]
    n_rejected: int
    n_living: int
    n_unseen: int
    closing_date: date | None
    date_warnings: list[str]


def draft_cases(draft: Draft, cases: Survey) -> None:
    source = cases.with_stand_ins()
    sites = {}
    labels = cases.samples.get("site")
    if labels and not cases.is_preset and not is_mostly(labels, icd10):
        sites = {"grouping": "as_given"}
        draft.set("sites", "grouping", "as_given", "the site column holds labels, not ICD-10 codes")
        draft.to_confirm.append('[sites] grouping = "as_given": each label is a site.')
    try:
        try:
            trial = _load(source, sites)
        except DateFormError as error:
            trial = _offer_date_formats(draft, source, sites, cases, error)
    except LineTooLongError:
        raise
    except InputError as error:
        draft.to_fill_in.append(str(error))
        leave_years_open(draft)
        return
    draft.to_confirm += trial.date_warnings
    _draft_years(draft, trial)
    _draft_follow_up(draft, trial, cases)
    n_checked = trial.n_rejected + sum(trial.years.values())
    if trial.n_rejected:
        draft.to_confirm.append(
            f"{trial.n_rejected:,} of {n_checked:,} cases look unusable: `prevdb check` says why."
        )


def leave_years_open(draft: Draft) -> None:
    for key, which in (("first_year", "first"), ("last_year", "last")):
        draft.remark("registry", f"{key} =   # the {which} complete year of diagnosis")
    draft.to_fill_in.append("[registry] first_year and last_year, which could not be read.")


def _load(source: dict[str, Any], sites: dict[str, str]) -> _Trial:
    # The last year decides the century of a two-digit one.
    registry = {"last_year": date.today().year} if "%y" in source.get("date_format", "") else {}
    settings = trial_settings(cases=source, sites=sites, registry=registry)
    with trial_loading(Path.cwd(), settings) as (loading, build):
        load_cases(loading)
        n_living, n_unseen = loading.sql.rows("FROM living_without_contact")[0]
        return _Trial(
            dict(loading.sql.rows("SELECT year(diagnosis_date), count(*) FROM cases GROUP BY ALL")),
            loading.sql.value("SELECT count(*) FROM rejected_rows"),
            n_living,
            n_unseen,
            loading.sql.value("FROM closing_date"),
            [
                str(each.message)
                for each in build.warnings
                if isinstance(each.message, DateFormGuess)
            ],
        )


def _offer_date_formats(
    draft: Draft,
    source: dict[str, Any],
    sites: dict[str, str],
    cases: Survey,
    error: DateFormError,
) -> _Trial:
    """Offer the forms that fit best. The user chooses, since the file itself does not."""
    example = next(filter(None, cases.samples.get("diagnosis_date", {})), "")
    mark = match[0] if (match := re.search(r"[-/. ]", example)) else ""
    year = "%y" if isinstance(error, ShortYearsError) else "%Y"
    month = "%b" if re.search("[A-Za-z]{3}", example) else "%m"
    orders = [("%d", month, year), (month, "%d", year)]
    if year == "%y":
        orders.append((year, month, "%d"))
    trials = {}
    for form in map(mark.join, orders):
        try:
            trials[form] = _load(source | {"date_format": form}, sites)
        except InputError:
            continue
    if not trials:
        raise error
    best = min(trials.values(), key=lambda trial: trial.n_rejected)
    forms = [form for form, trial in trials.items() if trial.n_rejected == best.n_rejected]
    for form in forms:
        draft.offer("cases", "date_format", form, "the dates are ambiguous: turn on the right form")
    draft.to_fill_in.append(
        f"[cases] date_format: the dates are ambiguous. They fit {' and '.join(map(toml, forms))}."
    )
    return best


def _draft_years(draft: Draft, trial: _Trial) -> None:
    years = range(min(trial.years), max(trial.years) + 1)
    thin = [years[i] for i in thin_years([trial.years.get(year, 0) for year in years])]
    first, *_, last = [year for year in years if year in trial.years and year not in thin] * 2
    for key, year, which in (("first_year", first, "first"), ("last_year", last, "last")):
        comment = f"the {which} complete year of diagnosis; cases in it: {trial.years[year]:,}"
        draft.set("registry", key, year, comment)
    draft.to_confirm.append(f"[registry] {first} to {last} are taken as complete years.")
    n_first, n_last = trial.years[first], trial.years[last]
    if n_last > _MOST_GROWTH * (n_first + 5):
        note = (
            f"{first} has only {n_first:,} of the cases, and {last} has {n_last:,}. If registration "
            "began later, raise first_year, or long durations will be too low."
        )
        draft.remark("registry", note)
        draft.to_confirm.append(f"[registry] {note}")
    outside = [year for year in sorted(trial.years) if not first <= year <= last]
    inside = [year for year in thin if first < year < last]
    for some, fate in ((outside, "left out"), (inside, "kept")):
        if some:
            n_cases = sum(trial.years.get(year, 0) for year in some)
            note = f"Years that look incomplete, and are {fate}: {year_ranges(some)} ({n_cases:,} cases)."
            draft.remark("registry", note)
            draft.to_confirm.append(f"[registry] {note}")
    closing = trial.closing_date
    if closing and closing > date(last, 12, 31):
        draft.set("registry", "follow_up_end", closing, "the commonest date of last contact")
        draft.to_confirm.append(f"[registry] follow_up_end = {closing}")


def _draft_follow_up(draft: Draft, trial: _Trial, cases: Survey) -> None:
    share = trial.n_unseen / max(trial.n_living, 1)
    why = f"{trial.n_unseen:,} cases without a death have no contact after diagnosis"
    advice = f'{why}. "presumed_alive" is right only if the registry links all deaths'
    if share > 1 / 2 and "vital_status" not in cases.unknown:
        draft.set("registry", "follow_up", "presumed_alive", f'or "active"; {why}')
        draft.to_confirm.append(f"[registry] follow_up is set to presumed_alive: {advice}.")
    elif share > _NOTABLE_SHARE:
        draft.offer("registry", "follow_up", "presumed_alive", why)
        draft.to_confirm.append(f"[registry] follow_up: {advice}.")
    elif cases.has_years_only:
        draft.offer("registry", "follow_up", "presumed_alive", "if all deaths are known")
        draft.to_confirm.append(f"[registry] follow_up: {YEARS_ONLY}")
