"""The one estimate's back-tests on real Finnish registries."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import polars as pl

from .registries import refreshed
from .scores import signed

_SETTINGS = """\
registry = {{ first_year = {first}, last_year = {last}, follow_up_end = {end}-12-31 }}
prevalence = {{ index_dates = [{dates}], durations = [{duration}] }}
results = {{ age_groups = [0], standards = [] }}
complete_prevalence = {{}}
projection.until = {until}
"""
_SEX = pl.col("sex").replace_strict({0: "male", 1: "female"})


class Source(NamedTuple):
    name: str
    first_year: int
    last_year: int
    follow_up_end: int
    cases: pl.DataFrame


class Row(NamedTuple):
    """Errors are in percent of the count."""

    registry: str
    earlier: float
    earlier_holds: bool
    next_year: float
    furthest: float
    later_holds: bool

    HEADER = "Registry | Backwards, % | Limits hold | 1 year ahead, % | Last year, % | Limits hold"

    def cells(self) -> list[str]:
        words = ("no", "yes")
        return [
            self.registry,
            *(signed(self.earlier), words[self.earlier_holds]),
            *(signed(self.next_year), signed(self.furthest), words[self.later_holds]),
        ]


class Overall(NamedTuple):
    """The mean or root mean square of the rows' errors."""

    name: str
    earlier: float
    next_year: float
    furthest: float

    def cells(self) -> list[str]:
        errors = [signed(each) if self.name == "Mean" else f"{each:.1f}" for each in self[1:]]
        return [self.name, errors[0], "", *errors[1:], ""]


def study(reference: Path) -> list[Row | Overall]:
    rows = [row for source in sources(reference) for row in _rows(reference, source)]
    errors = np.array([(row.earlier, row.next_year, row.furthest) for row in rows])
    mean, rms = errors.mean(axis=0), np.sqrt(np.mean(errors**2, axis=0))
    return [*rows, Overall("Mean", *mean), Overall("RMS", *rms)]


def misses(rows: list[Row | Overall]) -> list[str]:
    return [row[0] for row, most in zip(rows[-2:], (3, 4.5), strict=True) if abs(row[1]) > most]


def sources(reference: Path) -> Iterator[Source]:
    """popEpi's sibr is used if it has been saved beside sire."""
    for name in ("sire", "sibr"):
        path = reference / "data" / "popEpi" / f"{name}.csv"
        if name == "sire" or path.exists():
            cases = pl.read_csv(path, try_parse_dates=True).select(
                sex=_SEX,
                birth_date="bi_date",
                diagnosis_date="dg_date",
                last_contact_date="ex_date",
                vital_status=pl.col("status").replace_strict({0: "alive"}, default="dead"),
            )
            yield Source(name, 1993, 2012, 2012, cases)
    for name in ("colon", "melanoma"):
        path = reference / "data" / "biostat3" / f"{name}.csv"
        cases = pl.read_csv(path, try_parse_dates=True).select(
            "sex", age_at_diagnosis="age", diagnosis_date="dx", last_contact_date="exit",
            vital_status="status",
        )  # fmt: skip
        # The population starts in 1981.
        yield Source(name, 1981, 1994, 1995, cases)


def results(reference: Path, source: Source, query: str, duration: int = 5) -> pl.DataFrame:
    """Return a query's rows from a project of the source's years."""
    folder, first, last = reference / "data" / "popEpi", source.first_year, source.last_year
    population, life_table = (
        pl.read_csv(folder / f"{name}.csv").select(
            "year", pl.col(column).alias(new), sex=_SEX, age="agegroup"
        )
        for name, column, new in (
            ("meanpop_fi", "meanpop", "population"),
            ("popmort", "haz", "rate"),
        )
    )
    # Only the back-tests are read, but a projection needs its years' population.
    known = population["year"].max()
    added = [population.filter(year=known).with_columns(pl.col("year") + n) for n in range(1, 9)]
    settings = _SETTINGS.format(
        first=first,
        last=last,
        end=source.follow_up_end,
        until=last + 6,
        dates=", ".join(f"{year}-12-31" for year in range(last - 5, last + 1)),
        duration=duration,
    )
    with refreshed(
        settings,
        cases=source.cases.filter(pl.col("diagnosis_date").dt.year().is_between(first, last)),
        population=pl.concat([population, *added]),
        life_table=life_table,
    ) as project:
        return project.sql(query)


def _rows(reference: Path, source: Source) -> Iterator[Row]:
    query = """
        SELECT sex, direction, 100 * (predicted / counted - 1) AS error,
            counted BETWEEN predicted_lower AND predicted_upper AS holds
        FROM estimate_backtest WHERE site = 'all' AND sex <> 'both' AND counted > 0
        ORDER BY sex, index_date, duration_years
    """
    for (sex,), rows in results(reference, source, query).group_by("sex", maintain_order=True):
        earlier, later = (rows.filter(direction=each) for each in ("earlier", "later"))
        yield Row(
            f"{source.name}, {sex}",
            *(earlier["error"][-1], earlier["holds"][-1]),
            *(later["error"][0], later["error"][-1], later["holds"].all()),
        )
