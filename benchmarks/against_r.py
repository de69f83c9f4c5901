"""Times a refresh beside baseline.R, and checks that the two give the same numbers."""

import subprocess
from functools import partial
from pathlib import Path

from measure import Task, compare, machine, options, print_ratios, synthetic_project
from refresh import SETTINGS, bare_load, refresh

import prevdb

GROUPS = """
    SELECT DISTINCT site, site_code AS code, site_groups.sex AS only_sex
    FROM prevalent_cases('2020-12-31', 20) JOIN site_groups USING (site)
"""
DIFFERENCES = """
    SELECT count(*), count(*) FILTER (r.persons IS NULL OR ours.persons IS NULL), max(greatest(
        abs(r.persons / ours.persons - 1), abs(r.upper / persons_upper - 1),
        abs(r.lower - persons_lower) / persons_upper, abs(r.per_100k / ours.per_100k - 1)
    ))
    FROM (
        SELECT *, year(index_date) AS year, duration_years AS duration,
            coalesce(age_from::VARCHAR, 'all') AS age
        FROM prevalence WHERE persons > 0
    ) AS ours
    FULL JOIN (FROM read_csv(?, types = {'age': 'VARCHAR'}) WHERE persons > 0) AS r
        USING (site, year, duration, sex, region, age)
"""


def baseline(folder: Path) -> None:
    subprocess.run(["Rscript", Path(__file__).with_name("baseline.R"), folder], check=True)


def main() -> None:
    arguments = options(__doc__, cases=5_000_000).parse_args()
    folder = synthetic_project(arguments.cases, SETTINGS, text_ids=True, late_reports=True)
    project = prevdb.Project(folder)
    project.refresh()
    project.sql(GROUPS).write_csv(folder / "groups.csv")
    tasks: dict[str, Task] = {
        "R": partial(baseline, folder),
        "refresh": partial(refresh, folder),
        "read_csv into memory": partial(bare_load, folder, to_file=False),
    }
    print_ratios("R", compare(tasks, arguments.repeats))
    n_cells, n_unmatched, largest = project.sql(DIFFERENCES, [str(folder / "baseline.csv")]).row(0)
    print(
        f"{n_cells:,} cells, {n_unmatched} in one only; largest relative difference {largest:.1e}"
    )
    print(f"{arguments.cases:,} synthetic cases; median of {arguments.repeats}; {machine()}")
    if n_unmatched or largest > 1e-9:
        raise SystemExit("The two do not give the same numbers.")


if __name__ == "__main__":
    main()
