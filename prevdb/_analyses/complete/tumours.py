"""Reads the first tumours that the models are fitted on, one site at a time."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from prevdb._database.records import Records, batches, packed
from prevdb._database.session import Session
from prevdb._stats.arrays import Flags, Integers

_SEXES = ("female", "male", "unknown")


class Block(NamedTuple):
    """Some rows of `first_tumours`. `rows` are their positions among those of the site and sex."""

    rows: Integers
    died: Flags
    days: Integers
    diagnosis_day: Integers
    age_days: Integers
    age: Integers
    region: Integers

    @property
    def year(self) -> Integers:
        """The calendar year of diagnosis. Converting each date would take several times as long."""
        first = self.diagnosis_day.min()
        days = np.arange(first, self.diagnosis_day.max() + 1).astype("datetime64[D]")
        years = days.astype("datetime64[Y]").astype(np.int64) + 1970
        own: Integers = years.take(self.diagnosis_day - first)
        return own


@dataclass(frozen=True)
class Tumours:
    """Those of one site and sex. `regions` has the name of each number in the column `region`."""

    records: Records
    regions: Sequence[str]

    def __len__(self) -> int:
        return len(self.records)

    def blocks(self) -> Iterator[Block]:
        for first, columns in self.records.blocks():
            died = columns["died"] > 0
            others = (columns[name] for name in Block._fields[2:])
            yield Block(np.arange(first, first + len(died)), died, *others)


def read_tumours(sql: Session, site_id: int, *, with_ids: bool = False) -> dict[str, Tumours]:
    """Return the tumours of each sex that has any. They have `case_id` only if it is asked for."""
    regions = sql.frame("SELECT DISTINCT region FROM internal.profiles ORDER BY 1")["region"]
    columns = "*" if with_ids else "* EXCLUDE (case_id)"
    records = packed(batches(sql, f"SELECT {columns} FROM first_tumours({site_id})"))
    return {_SEXES[sex]: Tumours(own, regions.to_list()) for sex, own in records.groups()}
