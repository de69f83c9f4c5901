"""The kinds of thing that a step can make, which follow from schema/ and the steps' declarations."""

from collections.abc import Iterable
from enum import Enum, auto

from prevdb._database.schema import tables
from prevdb._declarations.step import Step
from prevdb._pipeline.order import table_of


class Kind(Enum):
    # A table of schema/ that one step fills.
    STORED = auto()
    # A table of schema/ to which several steps add their shares.
    SHARED = auto()
    # A temporary table, of which the database keeps a copy for the next refresh.
    KEPT = auto()
    # A temporary table that only running its step gives. The step's SQL variables go with it.
    UNKEPT = auto()


class Products:
    """Knows the kind of every table. A stored one that no step makes belongs to the refresh itself."""

    def __init__(self, steps: Iterable[Step]) -> None:
        self.kinds = {table.name: Kind.STORED for table in tables()}
        for step in steps:
            for name in step.makes:
                if name != table_of(name):
                    self.kinds[table_of(name)] = Kind.SHARED
                elif name not in self.kinds:
                    self.kinds[name] = Kind.UNKEPT if name in step.unkept else Kind.KEPT

    def among(self, names: Iterable[str], *kinds: Kind) -> list[str]:
        """Return the tables of these kinds, from a step's `needs` or `makes`."""
        named = dict.fromkeys(map(table_of, names))
        return [table for table in named if self.kinds.get(table) in kinds]

    def temporary(self, names: Iterable[str]) -> set[str]:
        return set(self.among(names, Kind.KEPT, Kind.UNKEPT))
