"""Times a refresh and its rates beside a bare load, and prevalence_at beside a bare scan."""

import json
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
from measure import Task, compare, machine, options, print_ratios, synthetic_project

import prevdb

# The synthetic registry has 25 sites. By default there are 10 index dates and 4 durations.
SETTINGS = """\
registry = { first_year = 2001, last_year = 2020, follow_up = "active" }
cases.path = "cases.csv"
population.path = "population.csv"
regions.path = "regions.csv"
"""
ANY_DATE = "FROM prevalence_at('2018-06-30', 5)"
BARE_SCAN = """
    SELECT site_group, sex, region, age_at_diagnosis // 5, count(*) FROM cases GROUP BY ALL
"""


def refresh(folder: Path) -> None:
    """Timed as a user waits for it, with the libraries that it imports."""
    prevdb.Project(folder).refresh(force=True)


def rates_step(folder: Path) -> float:
    """Return the seconds that the last refresh spent on incidence rates."""
    timings = prevdb.Project(folder).sql("SELECT arg_max(timings, refresh_id) FROM refreshes")
    steps = json.loads(timings.item())
    return float(steps["tumour_counts"] + steps["rates"])


def bare_load(folder: Path, *, to_file: bool) -> float:
    with TemporaryDirectory(dir=folder) as scratch:
        start = time.perf_counter()
        with duckdb.connect(Path(scratch, "bare.duckdb") if to_file else ":memory:") as connection:
            connection.execute("SET enable_progress_bar = false")
            # Not a bound parameter: binding one makes DuckDB import other libraries.
            path = str(folder / "cases.csv").replace("'", "''")
            connection.execute(f"CREATE TABLE cases AS FROM read_csv('{path}')").fetchall()
            if to_file:
                connection.execute("CHECKPOINT").fetchall()
            return time.perf_counter() - start


def query(database: Path, sql: str) -> float:
    """Time the first run on a new connection, with every row fetched."""
    with duckdb.connect(database, read_only=True) as connection:
        start = time.perf_counter()
        connection.execute(sql).fetchall()
        return time.perf_counter() - start


def main() -> None:
    arguments = options(__doc__, cases=5_000_000).parse_args()
    folder = synthetic_project(arguments.cases, SETTINGS, text_ids=True, late_reports=True)
    project = prevdb.Project(folder)
    loads: dict[str, Task] = {
        "refresh": partial(refresh, folder),
        "rates": partial(rates_step, folder),
        "read_csv into memory": partial(bare_load, folder, to_file=False),
        "read_csv into a file": partial(bare_load, folder, to_file=True),
    }
    results = compare(loads, arguments.repeats)
    rates = results.pop("rates").seconds
    print_ratios("refresh", results)
    share = rates / results["read_csv into memory"].seconds
    print(f"Incidence rates took {rates:.3f} s of the refresh: {share:.2f} × read_csv into memory")
    queries = {
        "prevalence_at": partial(query, project.database, ANY_DATE),
        "grouped scan of cases": partial(query, project.database, BARE_SCAN),
    }
    print_ratios("prevalence_at", compare(queries, arguments.repeats))
    n_cases, n_sites, n_dates, n_durations = project.sql(
        "SELECT count(*), count(DISTINCT site_group), "
        "(SELECT count(DISTINCT index_date) FROM prevalence), "
        "(SELECT count(DISTINCT duration_years) FROM prevalence) FROM cases"
    ).row(0)
    print(f"{n_cases:,} synthetic cases, {n_sites} sites, {n_dates} dates, {n_durations} durations")
    print(f"Median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
