"""Times hiding small counts and publishing, against a refresh, and counts the rows that are hidden."""

import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import compare, machine, options, print_ratios, synthetic_project

import prevdb
from prevdb._analyses import ANALYSES
from prevdb._outputs.disclosure import protect
from prevdb._synthetic import Region

SETTINGS = """
registry = {{ first_year = 2001, last_year = 2020 }}
cases.path = "cases.csv"
regions.path = "regions.csv"
prevalence.index_dates = [{dates}]
"""
SHARES = """
    SELECT count(*), avg((truth.persons > 0 AND truth.persons < 5)::INTEGER),
        avg((is_hidden AND truth.persons >= 5)::INTEGER)
    FROM prevalence AS truth
    JOIN shown.prevalence USING (index_date, duration_years, site, sex, region, category, age_group)
"""


def refresh(folder: Path) -> None:
    prevdb.Project(folder).refresh(force=True)


def hide(folder: Path) -> float:
    with prevdb.Project(folder).connect() as connection:
        start = time.perf_counter()
        protect(connection, 5, ANALYSES)
        return time.perf_counter() - start


def publish(folder: Path, target: Path) -> None:
    prevdb.Project(folder).publish(target)


def main() -> None:
    parser = options(__doc__, cases=500_000)
    parser.add_argument("--regions", type=int, default=26)
    parser.add_argument("--dates", type=int, default=2, help="index dates, at most 10")
    chosen = parser.parse_args()
    regions = tuple(Region(f"r{i}", f"a{i % 3}", 1 + i) for i in range(chosen.regions))
    dates = ", ".join(f"{2020 - i}-12-31" for i in range(chosen.dates))
    folder = synthetic_project(chosen.cases, SETTINGS.format(dates=dates), regions=regions)
    with TemporaryDirectory() as scratch:
        target = Path(scratch, "shown.duckdb")
        tasks = {
            "refresh": partial(refresh, folder),
            "hiding alone": partial(hide, folder),
            "publish": partial(publish, folder, target),
        }
        print_ratios("publish", compare(tasks, chosen.repeats))
        with prevdb.Project(folder).connect() as connection:
            connection.execute(f"ATTACH '{target}' AS shown (READ_ONLY)")
            [(n_rows, small, further)] = connection.execute(SHARES).fetchall()
    print(
        f"{n_rows:,} rows of prevalence: {small:.0%} are small, and a further {further:.0%} hidden."
    )
    print(machine())


if __name__ == "__main__":
    main()
