"""What a check reports. It stands alone so that naming it imports nothing heavy."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class CheckResult:
    """`row_accounting` and `data_quality` are as in the database.

    `faults` has the first rejected rows of each kind, and `errors` what would stop a refresh.
    """

    row_accounting: pl.DataFrame
    faults: pl.DataFrame
    data_quality: pl.DataFrame
    warnings: tuple[str, ...]
    errors: tuple[str, ...]
