"""Tells whether a site column holds ICD-10 codes or ICD-O topographies, which look alike."""

from collections import Counter
from collections.abc import Iterable
from contextlib import suppress

from prevdb._inputs.sites.conversion import converted
from prevdb._inputs.values.field import Column, UnusableError
from prevdb._inputs.values.icd import covered, fact
from prevdb._inputs.values.text import header_key
from prevdb._messages import Count, Message

# The organ is in the code, and the disease is not.
_SHARED = "C00-C42 C44 C47-C77 C80"


def as_topography(members: frozenset[str], codes: str = _SHARED) -> str | None:
    """Return the code like C50.9, if it is one that could be a topography."""
    if not members or not members <= covered(codes) or len({m[:3] for m in members}) > 1:
        return None
    first = min(members)
    return first[:3] if len(members) > 1 else f"{first[:3]}.{first[3]}"


def holds_topographies(
    column: Column, rows: Iterable[tuple[frozenset[str], str | None, int]], has_topography: bool
) -> bool:
    """`rows` are the column's codes, each with a morphology and a number of rows."""
    seen: Counter[str] = Counter()
    for members, morphology, n in rows:
        place = as_topography(members)
        seen["morphology"] += n * bool(morphology)
        if place is None:
            seen["icd10"] += n * (not members.isdisjoint(fact("not_topographies")))
            continue
        seen["blood"] += n * place.startswith("C42")
        seen["unclear"] += n * place.startswith(("C44", "C77"))
        seen["padded"] += n * (place.endswith(".9") and members <= fact("undivided"))
        with suppress(UnusableError):
            code = converted(place, morphology, "malignant")
            seen["moved"] += n * bool(morphology and code[:3] != place[:3])
    where = f"{column.file}, column {column.header!r}"
    if not seen["morphology"]:
        _check_without_morphology(column, where, seen)
        return False
    if seen["blood"] or (seen["moved"] > seen["icd10"] and not has_topography):
        column.warn(
            f"{where} holds ICD-O topographies, such as C42, or C44 for a melanoma, so they were "
            "converted to ICD-10 with the morphology. If the whole column is ICD-O, name it as "
            "topography, not site, in [cases.columns]."
        )
        return True
    if seen["moved"]:
        column.warn(
            Message(
                f"{where} was read as ICD-10, but in ",
                Count(seen["moved"]),
                " rows the morphology belongs to another code, as with a lymphoma under C16. If "
                "those codes are ICD-O topographies, convert them.",
            )
        )
    return False


def _check_without_morphology(column: Column, where: str, seen: Counter[str]) -> None:
    remedy = (
        "Without the morphology, melanoma, lymphoma and leukaemia cannot be told from other "
        "tumours. Name the columns for topography and morphology in [cases.columns]."
    )
    if seen["blood"] > seen["icd10"]:
        raise column.error(
            f"C42 is not in ICD-10, so this is an ICD-O topography. {remedy} To count by organ, "
            "give [sites] a list of your own, with a group for C42."
        )
    is_named = any(word in header_key(column.header) for word in ("topo", "icdo"))
    if seen["blood"]:
        column.warn(
            Message(
                f"{where}: ",
                Count(seen["blood"]),
                f" rows have C42, which is an ICD-O topography and not in ICD-10. {remedy}",
            )
        )
    elif seen["unclear"] and not seen["icd10"] and (seen["padded"] or is_named):
        column.warn(f"{where} was read as ICD-10, but looks like ICD-O topography. {remedy}")
