"""Proposes which of a file's columns are ours, from their headers and then their values."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Mapping
from functools import cache, partial

from prevdb._init.by_values import propose_by_values
from prevdb._inputs.cases.likeness import samples_of
from prevdb._inputs.figures.headings import KEYS
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table
from prevdb._inputs.values.codes import meaning_of_word
from prevdb._inputs.values.icd import icd10
from prevdb._inputs.values.text import header_key
from prevdb._resources import built_in

Counts = Mapping[str, int]
_SAMPLE_ROWS = 2000
_MOST_COLUMNS_SAMPLED = 100
_OVER_HALF = re.compile(r"0?[.,][5-9]|1([.,]0*)?$")
_DATE = re.compile(r"\d{4,8}(\.0+)?$|\d+[-/. ]+\w+[-/. ,]+\d|\d{4}-\d\d$|\d*[A-Za-z]{3}.*\d\d")


def value_counts(reading: Reading, table: Table, position: int, is_sample: bool) -> Counts:
    """Count a column's values, commonest first. Blank is ''."""
    text = f"coalesce(trim(c{position}::VARCHAR), '')"
    if is_sample:
        first = table.peek(reading, text, f"WHERE fault IS NULL LIMIT {_SAMPLE_ROWS}")
        return dict(Counter(sorted(value for (value,) in first)).most_common())
    tail = "WHERE fault IS NULL GROUP BY 1 ORDER BY 2 DESC, 1"
    return dict(table.peek(reading, f"{text}, count(*)", tail))


def is_mostly(counts: Counts, test: Callable[[str], object], share: float = 0.5) -> bool:
    filled = {value: n for value, n in counts.items() if value not in ("", "NA", ".")}
    return sum(n for value, n in filled.items() if test(value)) > share * sum(filled.values())


def propose_columns(
    reading: Reading, name: str, table: Table, found: Mapping[str, int], wanted: Collection[str]
) -> dict[str, int]:
    """Return the position of each wanted column that is not among those `found` by name."""
    known = built_in("data/headers")
    keys = [header_key(header) for header in table.headers]
    sample = cache(partial(value_counts, reading, table, is_sample=True))
    chosen = dict(found)

    def take(column: str, positions: list[int]) -> None:
        rivals = [column, *known["needless_with"].get(column, [])]
        free = [position for position in positions if position not in chosen.values()]
        if free and column in wanted and not any(rival in chosen for rival in rivals):
            chosen[column] = free[0]

    usual = {} if name == "cases" else built_in("data/words")["headers"]
    for column, own in known[name].items():
        synonyms = [*usual.get(column, []), *own]
        named = [keys.index(key) for key in map(header_key, synonyms) if keys.count(key) == 1]
        take(column, [position for position in named if _suits(column, sample(position))])

    telling: dict[str, Callable[[str], object]] = {
        "sex": lambda value: meaning_of_word("sex", value) in ("male", "female"),
        "vital_status": lambda value: len(value) > 1 and meaning_of_word("vital_status", value),
    }
    for column, test in telling.items():
        if column in wanted and column not in chosen:
            positions = range(min(len(keys), _MOST_COLUMNS_SAMPLED))
            fitting = [i for i in positions if is_mostly(sample(i), test, 0.9)]
            take(column, fitting if len(fitting) == 1 else [])
    if name == "cases":
        propose_by_values(samples_of(reading, table), chosen, take)
    # A wide table has no one column of figures: a header such as Persons is then a total.
    is_wide = name != "cases" and not chosen.keys() >= set(KEYS)
    return {
        column: position
        for column, position in chosen.items()
        if column not in found and (not is_wide or column in (*KEYS, "region"))
    }


def _suits(column: str, counts: Counts) -> bool:
    """Tell apart the meanings of a header such as dx, which may hold a date or a code."""
    if column == "death_date" and not any(counts):
        return True
    if column.endswith("_probability"):
        return is_mostly(counts, _OVER_HALF.match) == (column == "survival_probability")
    is_dates = is_mostly(counts, _DATE.match)
    if column.endswith("_date"):
        return is_dates
    if column == "site":
        return is_mostly(counts, icd10) or (any(counts) and not is_dates)
    return not is_dates if column == "vital_status" else True
