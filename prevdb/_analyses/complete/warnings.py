"""Words the warnings of complete prevalence: a row for each NULL, and one per kind for the rest."""

from collections import defaultdict

from prevdb._database.models import Model
from prevdb._declarations.work import Work
from prevdb._messages import Message, Text
from prevdb._stats.status import Outcome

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
