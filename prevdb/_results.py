"""What Project's methods return. They stand alone so that naming them imports nothing heavy."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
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


@dataclass(frozen=True)
class RefreshResult:
    database: Path
    is_rebuilt: bool
    seconds: float
    n_cases: int
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class CompletePrevalenceResult:
    """The frames have the columns of the views of the same name, less those that compare methods."""

    complete_prevalence: pl.DataFrame
    completeness_index: pl.DataFrame
    warnings: tuple[str, ...]
