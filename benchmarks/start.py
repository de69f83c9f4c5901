"""Times the commands that must start quickly, beside importing DuckDB."""

import statistics
import subprocess
import sys
import time
from pathlib import Path

from measure import machine, options, synthetic_project
from refresh import SETTINGS

import prevdb


def seconds(command: list[str]) -> float:
    start = time.perf_counter()
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return time.perf_counter() - start


def main() -> None:
    parser = options(__doc__, cases=60_000)
    parser.set_defaults(repeats=15)
    arguments = parser.parse_args()
    folder = synthetic_project(arguments.cases, SETTINGS)
    prevdb.Project(folder).refresh()
    program = str(Path(sys.executable).with_name("prevdb"))
    commands = {
        "import duckdb": [sys.executable, "-c", "import duckdb"],
        "prevdb --help": [program, "--help"],
        "prevdb sql": [program, "sql", "-p", str(folder), "SELECT count(*) FROM prevalence"],
    }
    rounds = [[*map(seconds, commands.values())] for _ in range(arguments.repeats)]
    medians = [statistics.median(runs) for runs in zip(*rounds, strict=True)]
    for name, median in zip(commands, medians, strict=True):
        print(f"{name:15} {median:.3f} s  {median / medians[0]:.1f} ×")
    print(f"Median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
