"""Tells what a column of a case file looks like, from a sample of its values."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property

from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table

_SAMPLE_ROWS = 3000
_MOST_COLUMNS = 200
_BLANKS = {"", "NA", "N/A", "NULL", ".", "-"}
_ICD = re.compile(r"(?i)[CD] ?\d[\dA](?:[.,]?[\dX-]{1,3})?(?:\W.*)?")
_MORPHOLOGY = re.compile(
    r"(?i)M?[- ]?(?:8\d{3}|9[0-9]{3})(?:[/-]?(?P<behaviour>[012369]))?(?:\.0|\s.*)?"
)
_BEHAVIOUR = re.compile(r"/?([012369])(?:\.0)?")
_DATE = re.compile(
    r"(?P<first>(?:18|19|20)\d\d)(?:[01]\d[0-3]\d|[-/.]\d\d?(?:[-/.]\d\d?)?)(?:[T ].*)?"
    r"|(?:\d\d?[-/. ]*)?(?:\d\d?[-/. ]+|[^\W\d]{3,9}[-/. ]*)(?:\d\d?,? )?(?P<last>(?:18|19|20)\d\d)(?: .*)?"
)
_WHOLE = re.compile(r"\d{1,9}(?:\.0+)?")
# Values that are cut short or mistyped do not change what a column is.
_NEARLY_ALL = 0.9


class Sample:
    """One column's first values, with None for a blank."""

    def __init__(self, values: Sequence[str | None]) -> None:
        self.values = [None if value is None or value in _BLANKS else value for value in values]
        self.counts = Counter(value for value in self.values if value is not None)
        self.n_filled = self.counts.total()

    def share(self, test: Callable[[str], object]) -> float:
        """Of the values that are filled in."""
        return sum(n for value, n in self.counts.items() if test(value)) / max(self.n_filled, 1)

    @property
    def is_full(self) -> bool:
        return self.n_filled > _NEARLY_ALL * len(self.values)

    @cached_property
    def is_site(self) -> bool:
        return self.share(_ICD.fullmatch) > _NEARLY_ALL and self.is_full

    @cached_property
    def is_morphology(self) -> bool:
        """Ids can have such digits too, but seldom repeat, and never end in a behaviour."""
        is_marked = self.share(lambda value: "/" in value) > 0.5
        is_repeated = len(self.counts) <= max(self.n_filled / 2, 5)
        return self.share(_MORPHOLOGY.fullmatch) > _NEARLY_ALL and (is_marked or is_repeated)

    @property
    def behaviours_in_morphology(self) -> set[str]:
        matches = filter(None, map(_MORPHOLOGY.fullmatch, self.counts))
        return {match["behaviour"] for match in matches if match["behaviour"]}

    @cached_property
    def is_behaviour(self) -> bool:
        """Most registered tumours are malignant, whereas no grade or stage is mostly 3."""
        malignant = self.share(lambda value: behaviour_in(value) == "3")
        is_likely = malignant > 0.7 or (
            malignant >= 0.5 and {*map(behaviour_in, self.counts)} <= {"2", "3"}
        )
        return is_likely and self.is_full and self.share(behaviour_in) == 1

    @cached_property
    def years(self) -> list[int | None] | None:
        """The year of each value, if they are dates."""
        found = {value: _DATE.fullmatch(value) for value in self.counts}
        if self.share(found.get) <= _NEARLY_ALL:
            return None
        years = {
            value: int(match["first"] or match["last"]) for value, match in found.items() if match
        }
        return [years.get(value or "") for value in self.values]

    @cached_property
    def numbers(self) -> list[int] | None:
        """The distinct values in order, if they are all whole numbers."""
        if not self.counts or self.share(_WHOLE.fullmatch) < 1:
            return None
        return sorted({int(float(value)) for value in self.counts})

    @property
    def is_id(self) -> bool:
        is_varied = len(self.counts) > self.n_filled / 2 and self.is_full
        return is_varied and not (self.years or self.is_site or self.is_morphology)

    def marks_people(self, birth: "Sample") -> bool:
        """Whether it is an id whose repeats are the same people, going by their dates of birth."""
        births = defaultdict(list)
        for value, born in zip(self.values, birth.values, strict=True):
            births[value].append(born)
        repeats = [len(set(own)) == 1 for value, own in births.items() if value and len(own) > 1]
        is_telling = birth.years is not None and len(birth.counts) > birth.n_filled / 2
        return (
            self.is_id
            and is_telling
            and bool(repeats)
            and sum(repeats) > _NEARLY_ALL * len(repeats)
        )


def behaviour_in(value: str) -> str | None:
    return match[1] if (match := _BEHAVIOUR.fullmatch(value)) else None


def samples_of(reading: Reading, table: Table) -> list[Sample]:
    """Return a sample of each column, as far as there is time for."""
    n_columns = min(len(table.headers), _MOST_COLUMNS)
    columns = ", ".join(f"trim(c{position}::VARCHAR)" for position in range(n_columns))
    rows = table.peek(reading, columns, f"WHERE fault IS NULL LIMIT {_SAMPLE_ROWS}")
    return [Sample([row[position] for row in rows]) for position in range(n_columns)]
