"""Times the report and publications, rounded and hidden, beside a refresh with every analysis on."""

import json
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import Task, compare, machine, options, synthetic_project
from refresh import refresh

import prevdb
from prevdb._synthetic import Region

# By default there are 10 index dates and 4 durations.
SETTINGS = """\
registry = { first_year = 2001, last_year = 2020, follow_up = "active" }
cases.path = "cases.csv"
population.path = "population.csv"
life_table.path = "life_table.csv"
regions.path = "regions.csv"
projection.until = 2026
[complete_prevalence]
[delay]
[net_survival]
[phase_of_care]
"""
PROTECTIONS = ("round", "hide")


def regions(count: int) -> tuple[Region, ...]:
    """Of each 13, one joined late and one has no registry, so national figures are estimates."""
    starts = {5: 2008, 10: None}
    return tuple(Region(f"r{i}", f"a{i % 3}", 1 + i, starts.get(i % 13, 0)) for i in range(count))


def protected(folder: Path, protection: str) -> prevdb.Project:
    settings = f'{SETTINGS}[publish]\nprotection = "{protection}"\n'
    (folder / "prevdb.toml").write_text(settings, encoding="utf-8")
    return prevdb.Project(folder)


def report(folder: Path, protection: str, target: Path) -> None:
    protected(folder, protection).report(target)


def publish(folder: Path, protection: str, target: Path) -> None:
    protected(folder, protection).publish(target)


def main() -> None:
    parser = options(__doc__, cases=1_000_000)
    parser.add_argument("--regions", type=int, default=26)
    parser.add_argument("--protection", choices=PROTECTIONS, help="by default, both")
    parser.set_defaults(repeats=1)
    chosen = parser.parse_args()
    folder = synthetic_project(
        chosen.cases, SETTINGS, text_ids=True, late_reports=True, regions=regions(chosen.regions)
    )
    with TemporaryDirectory(dir=folder) as scratch:
        tasks: dict[str, Task] = {"refresh": partial(refresh, folder)}
        for how in [chosen.protection] if chosen.protection else PROTECTIONS:
            tasks[f"{how}: report"] = partial(report, folder, how, Path(scratch, f"{how}.html"))
            tasks[f"{how}: DuckDB"] = partial(publish, folder, how, Path(scratch, f"{how}.duckdb"))
            tasks[f"{how}: Parquet"] = partial(publish, folder, how, Path(scratch, how))
        results = compare(tasks, chosen.repeats)
    print(f"{'task':16}{'seconds':>9}{'÷ refresh':>11}{'peak MB':>9}")
    for name, (seconds, peak_bytes) in results.items():
        ratio = seconds / results["refresh"].seconds
        print(f"{name:16}{seconds:9.1f}{ratio:11.2f}{peak_bytes / 1e6:9,.0f}")
    n_cases, n_rows, timings = (
        prevdb.Project(folder)
        .sql(
            "SELECT (SELECT count(*) FROM cases), (SELECT count(*) FROM prevalence), "
            "arg_max(timings, refresh_id) FROM refreshes"
        )
        .row(0)
    )
    steps = json.loads(timings).items()
    print("The refresh:", ", ".join(f"{step} {s:.0f} s" for step, s in steps if s >= 1))
    print(f"{n_cases:,} synthetic cases in {chosen.regions} regions; {n_rows:,} rows of prevalence")
    print(f"Median of {chosen.repeats}; {machine()}")


if __name__ == "__main__":
    main()
