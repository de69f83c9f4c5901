"""All that the rest of prevdb knows of an analysis."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from prevdb._declarations.publishing import Publishing
from prevdb._declarations.reporting import Reporting
from prevdb._declarations.step import Step
from prevdb._declarations.storage import Storage


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """`name` is also that of its package, its SQL folder, its file of tables, its tests and its page."""

    name: str
    # The lowest comes first in a publication, and in the report's shared sections.
    rank: int
    steps: tuple[Step, ...]
    storage: Storage = field(default_factory=Storage)
    publishing: Publishing
    reporting: Reporting = field(default_factory=Reporting)
    # A view of the figures that are compared between refreshes, for `internal.headlines`.
    headlines: str = ""


def by_rank(analyses: Iterable[Analysis]) -> list[Analysis]:
    return sorted(analyses, key=lambda analysis: analysis.rank)
