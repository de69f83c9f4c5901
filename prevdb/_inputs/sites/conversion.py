"""The ICD-10 code that a topography, a morphology and a behaviour stand for."""

from functools import cache
from typing import Any

from prevdb._inputs.values.field import UnusableError
from prevdb._inputs.values.icd import covered
from prevdb._inputs.values.tumours import NON_MALIGNANT, Behaviour
from prevdb._resources import built_in

_FIRST_OF_BLOOD = 9590
_ANYWHERE = "C00-C80"


@cache
def converted(topography: str | None, morphology: str | None, behaviour: Behaviour) -> str:
    """Return the code. If what is known leaves several open, return them all, spaces between."""
    if behaviour == "not_malignant":
        kinds = [converted(topography, morphology, kind) for kind in NON_MALIGNANT[:3]]
        return " ".join(sorted(set(" ".join(kinds).split())))
    rules = _rules(int(morphology), behaviour) if morphology else []
    if topography is None and all("at" in rule for rule in rules):
        raise UnusableError("no topography; fill it in, or give C80.9 if it is unknown")
    places = covered(topography or _ANYWHERE)
    for rule in rules:
        if rule.get("is_decisive") and frozenset() < places & covered(rule["at"]) < places:
            raise UnusableError("this morphology needs the topography's last digit; add it")
    codes = {_code_at(place, rules, behaviour) for place in places}
    if codes == {None}:
        assert topography
        return topography
    named = sorted(code or topography or "" for code in codes)
    return named[0][:3] if named[1:] and _fill_category(named) else " ".join(filter(None, named))


def _fill_category(codes: list[str]) -> bool:
    return len({code[:3] for code in codes}) == 1 and len(covered(" ".join(codes))) == 10


def _code_at(place: str, rules: list[dict[str, Any]], behaviour: Behaviour) -> str | None:
    fitting = (rule["code"] for rule in rules if place in covered(rule.get("at", place)))
    code = next(fitting, None) or _places().get(place, {}).get(behaviour)
    return code and code.replace("_", place[3])


@cache
def _places() -> dict[str, dict[str, str]]:
    rows = reversed(built_in("data/topographies")["places"])
    return {place: row for row in rows for place in covered(row["at"])}


@cache
def _rules(morphology: int, behaviour: Behaviour) -> list[dict[str, Any]]:
    def under(name: str) -> list[dict[str, Any]]:
        return [
            rule
            for rule in built_in("data/morphologies")[name]
            if any(int(span[:4]) <= morphology <= int(span[-4:]) for span in rule["types"].split())
        ]

    malignant = under("malignant")
    if behaviour == "malignant":
        return malignant
    if behaviour == "metastatic":
        # A blood cancer is the same disease wherever it is found.
        return malignant if morphology >= _FIRST_OF_BLOOD else []
    return [rule for rule in malignant if rule["code"].startswith("D")] + under(behaviour)
