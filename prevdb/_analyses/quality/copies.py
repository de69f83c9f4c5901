"""Says where cases seem to have been loaded twice, as different people."""

import math
from typing import Any

from prevdb._declarations.work import Work
from prevdb._inputs.implausible import first_few, place_name, report
from prevdb._messages import Count, Message, Text

_KEYS = ("region", "sex", "year")
_MOST_COMPARED = 100_000
_NEARLY_ALL = 0.9
_FEWEST_COPIED, _LEAST_SHARE = 3, 0.02
_FEWEST_THRICE, _FEWEST_EVEN, _FEWEST_AS_PROOF = 8, 20, 30


def check_copies(work: Work) -> None:
    source = work.settings.cases
    assert source is not None
    step = math.ceil(work.sql.value("SELECT count(*) FROM cases") / _MOST_COMPARED)
    cells = work.sql.frame("FROM copied_cases(?)", [step]).rows(named=True)
    found = _widest([cell for cell in cells if _is_repeated_whole(cell)])
    found = found or _widest([cell for cell in cells if _has_copies(cell)])
    if not found:
        return
    has_files = len(source.path) > 1 or "*" in "".join(source.path)
    is_certain = not work.sql.value("SELECT getvariable('has_person_id')") and any(
        _is_repeated_whole(cell)
        and cell["n_exact_copied"] >= _FEWEST_AS_PROOF
        and (cell["year"] or has_files)
        for cell in found
    )
    places: list[Text] = [
        Message(
            f"{place_name(*(cell[key] for key in _KEYS))} (",
            Count(cell["n_people"] - cell["n_sets"]),
            " of ",
            Count(cell["n_people"]),
            " compared)",
        )
        for cell in found
    ]
    message = Message(
        "Cases duplicate the sex, region, site, birth and day of diagnosis of another in ",
        first_few(places),
        ". Each counts as a person. A file or some of its rows were probably loaded twice: remove "
        "the copies, or give them one person_id.",
    )
    report(work.warn, work.settings.registry, "copied_cases", message, is_certain=is_certain)


def _is_repeated_whole(cell: dict[str, Any]) -> bool:
    """With rough dates people are alike by chance, but not each with exactly one or two others."""
    n_sets = cell["n_sets"]
    # Two pairs prove little in one of many small cells, unless it is a whole year.
    fewest = 2 if cell["region"] is None and cell["sex"] is None else _FEWEST_THRICE
    return any(
        n_sets >= least and cell[name] >= _NEARLY_ALL * n_sets
        for name, least in {
            "n_twice": fewest,
            "n_thrice": _FEWEST_THRICE,
            "n_even": _FEWEST_EVEN,
        }.items()
    )


def _has_copies(cell: dict[str, Any]) -> bool:
    return bool(cell["n_exact_copied"] >= max(_FEWEST_COPIED, _LEAST_SHARE * cell["n_sets"]))


def _widest(cells: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Leave out the cells that lie within an earlier one."""
    kept: list[dict[str, Any]] = []
    for cell in cells:
        if not any(all(wide[key] in (None, cell[key]) for key in _KEYS) for wide in kept):
            kept.append(cell)
    return kept
