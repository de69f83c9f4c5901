"""Counts the hidden small counts that integer programmes pin, in one publication and in two."""

import shutil
import sys
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import polars as pl
from measure import options, synthetic_project

import prevdb
from prevdb._synthetic import PARTLY_COVERED, built_in_sites

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.publish.programmes import attack, is_not_standardised, is_plain

SETTINGS = """
registry = { first_year = 2001, last_year = 2020 }
cases.path = "cases.csv"
regions.path = "regions.csv"
population = { path = "population.csv", reference = "mid-year" }
life_table.path = "life_table.csv"
prevalence = { index_dates = [2020-12-31], durations = [1, 2, 5, 10] }
publish.protection = "hide"
complete_prevalence = {}
delay = {}
"""
SITES = ("breast", "prostate", "testis")
NIGHTS = (("shown.", "live."), ("shown_before.", "live_before."))
READERS = {
    "counts": (NIGHTS[:1], is_plain),
    "with weighted totals": (NIGHTS[:1], is_not_standardised),
    "with standardised rates too": (NIGHTS[:1], None),
    "counts of two nights": (NIGHTS, is_plain),
}


def attach(connection: duckdb.DuckDBPyConnection, folder: Path, suffix: str) -> None:
    project = prevdb.Project(folder)
    project.refresh()
    project.publish(folder / "shown.duckdb")
    connection.execute(f"ATTACH '{project.database}' AS live{suffix} (READ_ONLY)")
    connection.execute(f"ATTACH '{folder / 'shown.duckdb'}' AS shown{suffix} (READ_ONLY)")


def main() -> None:
    chosen = options(__doc__, cases=30_000).parse_args()
    source = synthetic_project(
        chosen.cases,
        SETTINGS,
        sites=built_in_sites(*SITES),
        regions=PARTLY_COVERED,
        repeat_primaries=False,
        late_reports=True,
    )
    problems = [(date(2020, 12, 31), {site: [site]}) for site in SITES]
    problems.append((2020, {site: [site] for site in SITES} | {"all": SITES}))
    with TemporaryDirectory() as scratch, duckdb.connect() as connection:
        tonight, before = (
            shutil.copytree(source, Path(scratch, name)) for name in ("tonight", "before")
        )
        cases = pl.read_csv(before / "cases.csv", infer_schema=False)
        cases.filter(pl.int_range(pl.len()) % 100 > 0).write_csv(before / "cases.csv")
        attach(connection, tonight, "")
        attach(connection, before, "_before")
        for name, (nights, clues) in READERS.items():
            outcomes = [
                attack(connection, *problem, nights, clues=clues, seconds=1) for problem in problems
            ]
            print(
                f"{name}: {sum(len(each.pinned) for each in outcomes)} pinned and "
                f"{sum(each.undecided for each in outcomes)} undecided, "
                f"of {sum(each.n_small for each in outcomes)}",
                flush=True,
            )


if __name__ == "__main__":
    main()
