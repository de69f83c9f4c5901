"""Times a refresh from Parquet with every analysis on, at one size and at ten times that size."""

import json
from functools import partial

from measure import Task, compare, machine, options, print_ratios, synthetic_project
from refresh import refresh

import prevdb

SETTINGS = """\
registry = { first_year = 2001, last_year = 2020, follow_up = "active" }
cases.path = "cases.parquet"
population.path = "population.csv"
life_table.path = "life_table.csv"
regions.path = "regions.csv"
resources.memory_limit = "4GB"
projection.until = 2026
[complete_prevalence]
[delay]
"""


def main() -> None:
    parser = options(__doc__, cases=5_000_000)
    parser.set_defaults(repeats=1)
    arguments = parser.parse_args()
    folders = {
        f"{cases:,} cases": synthetic_project(cases, SETTINGS, "parquet", late_reports=True)
        for cases in (arguments.cases, 10 * arguments.cases)
    }
    tasks: dict[str, Task] = {name: partial(refresh, folder) for name, folder in folders.items()}
    print_ratios(list(tasks)[-1], compare(tasks, arguments.repeats))
    for name, folder in folders.items():
        timings = prevdb.Project(folder).sql("SELECT arg_max(timings, refresh_id) FROM refreshes")
        steps = json.loads(timings.item()).items()
        print(f"{name}:", ", ".join(f"{step} {s:.0f} s" for step, s in steps if s >= 1))
    print(f"Synthetic cases; median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
