"""What Project's methods return. They stand alone so that naming them imports nothing heavy."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True)
class CheckResult:
    """`row_accounting` and `data_quality` are as in the database.

    `faults` has the first rejected rows of each kind, and `errors` what would stop a refresh.
    `layouts` say how the population and life table were understood, and `population_totals` has
    the population by year and sex.
    """

    row_accounting: pl.DataFrame
    faults: pl.DataFrame
    data_quality: pl.DataFrame
    warnings: tuple[str, ...]
    errors: tuple[str, ...]
    layouts: tuple[str, ...] = ()
    population_totals: pl.DataFrame | None = None


@dataclass(frozen=True)
class Headline:
    """A row of `view` for all sites, sexes, areas and ages. `duration_years` is None for ever."""

    view: str
    basis: str
    index_date: date
    duration_years: int | None
    persons: float | None
    persons_lower: float | None
    persons_upper: float | None


@dataclass(frozen=True)
class RefreshResult:
    """`headlines` are estimates, led by the count if the last counted date has no estimate."""

    database: Path
    is_rebuilt: bool
    seconds: float
    n_cases: int
    warnings: tuple[str, ...]
    headlines: tuple[Headline, ...] = ()


@dataclass(frozen=True)
class CompletePrevalenceResult:
    """The frames have the columns of the views of the same name, less those that compare methods."""

    complete_prevalence: pl.DataFrame
    completeness_index: pl.DataFrame
    warnings: tuple[str, ...]


@dataclass(frozen=True)
class Difference:
    """An input's checksum or a setting's value. It is None on the day that had none."""

    name: str
    released: Any
    today: Any


@dataclass(frozen=True)
class Comparison:
    """Today is the last refresh. `released_at` is in UTC."""

    release: str
    released_at: datetime
    headlines: pl.DataFrame
    inputs: tuple[Difference, ...]
    settings: tuple[Difference, ...]
