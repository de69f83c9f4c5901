"""The ages of an age group or an age class."""

from itertools import pairwise
from typing import NamedTuple

# Stands for the end of an open range, such as 85+.
NO_END = 1000


class AgeRange(NamedTuple):
    """From the age `start` to just under `end`."""

    start: int
    end: int

    @classmethod
    def stored_as(cls, age_from: int, age_to: int | None) -> "AgeRange":
        return cls(age_from, NO_END if age_to is None else age_to)

    def columns(self) -> dict[str, int | None]:
        return {"age_from": self.start, "age_to": None if self.is_open else self.end}

    @property
    def is_open(self) -> bool:
        return self.end == NO_END

    def overlaps(self, other: "AgeRange") -> bool:
        return self.start < other.end and other.start < self.end

    def __str__(self) -> str:
        if self.is_open:
            return f"{self.start}+"
        return str(self.start) if self.end == self.start + 1 else f"{self.start}-{self.end - 1}"


def ranges_from(first_ages: list[int]) -> list[AgeRange]:
    """Each range ends where the next starts, and the last is open."""
    return [AgeRange(*ends) for ends in pairwise([*first_ages, NO_END])]
