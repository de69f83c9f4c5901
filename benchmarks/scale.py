"""Times a refresh with every analysis on under a memory limit, at one size and at ten times that size."""

import json
from functools import partial

from measure import Task, compare, machine, options, print_ratios, synthetic_project
from refresh import refresh

import prevdb
from prevdb._database.limits import bytes_of
from prevdb._synthetic import PARTLY_COVERED

# Two of the six regions have no registry, and one starts late, so the national estimate has work to do.
SETTINGS = """\
registry = { first_year = 2001, last_year = 2020, follow_up = "active" }
cases.path = "cases.parquet"
population.path = "population.csv"
life_table.path = "life_table.csv"
regions.path = "regions.csv"
projection.until = 2026
[complete_prevalence]
[delay]
[net_survival]
[phase_of_care]
"""


def main() -> None:
    parser = options(__doc__, cases=5_000_000)
    parser.add_argument("--memory-limit", default="4GB", help="as in [resources]")
    parser.add_argument("--lost", default="kaplan_meier", choices=["kaplan_meier", "flexible"])
    parser.set_defaults(repeats=1)
    arguments = parser.parse_args()
    settings = (
        f'{SETTINGS}[prevalence]\nlost_to_follow_up = "{arguments.lost}"\n'
        f'[resources]\nmemory_limit = "{arguments.memory_limit}"\n'
    )
    folders = {
        f"{cases:,} cases": synthetic_project(
            cases, settings, "parquet", text_ids=True, late_reports=True, regions=PARTLY_COVERED
        )
        for cases in (arguments.cases, 10 * arguments.cases)
    }
    tasks: dict[str, Task] = {name: partial(refresh, folder) for name, folder in folders.items()}
    results = compare(tasks, arguments.repeats)
    print_ratios(list(tasks)[-1], results)
    for name, folder in folders.items():
        share = results[name].peak_bytes / bytes_of(arguments.memory_limit)
        print(f"{name}: the peak is {share:.2f} × the limit of {arguments.memory_limit}")
        timings = prevdb.Project(folder).sql("SELECT arg_max(timings, refresh_id) FROM refreshes")
        steps = json.loads(timings.item()).items()
        print("   ", ", ".join(f"{step} {s:.0f} s" for step, s in steps if s >= 1))
    print(f"Synthetic cases from Parquet; median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
