"""Words the warnings of complete prevalence: a row for each NULL, and one per kind for the rest."""

from collections import defaultdict
from datetime import date

from prevdb._analyses.complete.cells import (
    CLASS_YEARS,
    NO_AGE,
    Cell,
)
from prevdb._database.models import Model
from prevdb._declarations.work import Work
from prevdb._messages import Message, Text
from prevdb._stats.status import Outcome
from prevdb._wording import listed

_SHARED_KINDS = {
    "model_simplified",
    "model_of_other_sex",
    "backtest_missed",
    "mostly_modelled",
    "index_imprecise",
    "life_table_lacks_region",
    "cure_cases_left_out",
}


class SiteWarnings:
    def __init__(self, work: Work) -> None:
        self._work = work
        self._shared: defaultdict[tuple[str, Text], dict[str, set[str]]] = defaultdict(dict)

    def add(self, kind: str, message: Text, site: str, sex: str | None) -> None:
        if kind in _SHARED_KINDS and sex:
            self._shared[kind, message].setdefault(site, set()).add(sex)
        else:
            whom = f"{site}, {sex}" if sex else site
            self._work.warn(kind, Message(f"Complete prevalence of {whom}. ", message), site, sex)

    def add_model(self, model: Model) -> None:
        message: Text
        if not model.fit:
            kind = "model_failed"
            message = Message(
                f"The {model.kind} model ",
                model.status.message,
                ". Ages above the registry's length, and "
                "their totals, are NULL. Borrow a model through [complete_prevalence] parameters.",
            )
        elif model.is_from_other_sex:
            kind = "model_of_other_sex"
            message = "A sex with very few cases takes a completeness model from the other."
        elif model.status.outcome is Outcome.SIMPLIFIED:
            kind = "model_simplified"
            message = (
                "Complete prevalence uses a simpler model. The status in `models` says how and why."
            )
        else:
            return
        self.add(kind, message, model.site, model.sex)

    def flush(self) -> None:
        """Write the shared warnings. One that concerns a single site or sex has it in its columns."""
        for (kind, message), sexes_of in self._shared.items():
            sex_of = {site: min(own) if len(own) == 1 else None for site, own in sexes_of.items()}
            names = [f"{site} ({sex})" if sex else site for site, sex in sex_of.items()]
            site, sex = sex_of.popitem() if len(sex_of) == 1 else (None, None)
            self._work.warn(kind, Message(message, f" Sites: {', '.join(names)}."), site, sex)


def warn_of_classes(work: Work, site: str, cells: list[Cell], cuts: list[int]) -> None:
    if merged := [str(cut) for cut in work.settings.results.age_groups if cut not in cuts]:
        work.warn(
            "age_groups_merged",
            f"The age classes of the counts of {site} are coarser than [results] age_groups, so no "
            f"group starts at {listed(merged)}.",
            site,
        )
    ranges = sorted({cell.ages for cell in cells if cell.ages != NO_AGE})
    if wide := [
        str(ages)
        for ages in ranges
        if (90 if ages.is_open else ages.end) - ages.start > CLASS_YEARS
    ]:
        work.warn(
            "wide_age_classes",
            f"The index of {site} is taken at one age in each class, which is rough for "
            f"{listed(wide)}. Give five-year classes up to 85+.",
            site,
        )


def warn_of_dates_outside(work: Work, earliest: date, left_out: list[str]) -> None:
    work.warn(
        "date_outside_registry",
        f"Complete prevalence needs a date from {earliest} to {work.settings.registry.last_day}, "
        f"so these are left out: {listed(left_out)}.",
    )


def warn_of_short_registry(work: Work, needed: int) -> None:
    work.warn(
        "short_registry",
        f"With fewer than {needed} years there is no back-test of complete prevalence, and "
        "its index reaches far beyond the data. Models borrowed from an older registry "
        "are safer than fitted ones.",
    )


def warn_of_setting(work: Work, names: list[str]) -> None:
    options = work.settings.complete_prevalence
    assert options is not None
    for site in options.survival_age_groups:
        if site not in names:
            work.warn(
                "unknown_site",
                f"[complete_prevalence] survival_age_groups names {site}, which is not a site of "
                "the results, so it has no effect.",
            )
    if options.prevalence:
        return
    if len(names) > 1 and not work.sql.value("SELECT count(sequence_number) FROM cases"):
        work.warn(
            "earlier_tumours_unknown",
            "Without sequence numbers, people who also had a tumour before registration began are "
            "both counted and added by the index, so the complete prevalence of all sites is too high.",
            "all",
        )
