"""All that the rest of prevdb knows of an analysis."""

from dataclasses import dataclass

from prevdb._declarations.step import Step


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """`name` is also that of its package, its SQL folder, its file of tables, its tests and its page."""

    name: str
    steps: tuple[Step, ...]
