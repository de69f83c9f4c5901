"""Times a small refresh, which is nearly all fixed cost, beside another installed prevdb.

Both run turn about on copies of one project. Give them the same libraries: pandas, where it is
installed, adds its import to either.
"""

import os
import resource
import shutil
import statistics
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import machine, options, synthetic_project
from refresh import SETTINGS

AGAIN = """
import sys, time, prevdb
project = prevdb.Project(sys.argv[1])
project.refresh(force=True)
wall, cpu = time.perf_counter(), time.process_time()
project.refresh(force=True)
print(time.perf_counter() - wall, time.process_time() - cpu)
"""
Seconds = tuple[float, float]  # on the clock, and of CPU


def run(python: Path, folder: Path, *arguments: str) -> str:
    # PYTHONPATH would give the other interpreter this prevdb.
    hidden = "PYTHONPATH" if folder.name == "other" else None
    environment = {key: value for key, value in os.environ.items() if key != hidden}
    return subprocess.check_output(
        [python, *arguments], cwd=folder, env=environment, stderr=subprocess.DEVNULL, text=True
    )


def command(python: Path, folder: Path) -> Seconds:
    wall, cpu = time.perf_counter(), cpu_of_children()
    run(python, folder, "-m", "prevdb", "refresh", "--force")
    return time.perf_counter() - wall, cpu_of_children() - cpu


def again(python: Path, folder: Path) -> Seconds:
    wall, cpu = map(float, run(python, folder, "-c", AGAIN, str(folder)).split())
    return wall, cpu


def cpu_of_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    parser = options(__doc__, cases=400)
    parser.add_argument("other", type=Path, help="the other prevdb command, beside its python")
    arguments = parser.parse_args()
    project = synthetic_project(arguments.cases, SETTINGS)
    pythons = [Path(sys.executable), arguments.other.absolute().with_name("python")]
    with TemporaryDirectory() as scratch:
        sides = [
            (python, shutil.copytree(project, Path(scratch, name)))
            for python, name in zip(pythons, ("this", "other"), strict=True)
        ]
        for side in sides:
            command(*side)  # so that each has its caches, and a database to replace
        for name, task in {"prevdb refresh --force": command, "again in a process": again}.items():
            rounds = [[task(*side) for side in sides] for _ in range(arguments.repeats)]
            for place, clock in enumerate(("wall", "CPU")):
                this, other = (
                    statistics.median(each[place] for each in runs)
                    for runs in zip(*rounds, strict=True)
                )
                print(f"{name:23} {clock:4} {this:5.2f} s ÷ {other:5.2f} s = {this / other:.2f}")
    print(f"Median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
