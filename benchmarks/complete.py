"""Times complete prevalence beside a bare load of the cases, and its bootstrap beside a single fit."""

import json
import time
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

from measure import Task, compare, machine, options, print_ratios, synthetic_project
from refresh import SETTINGS, bare_load

import prevdb
from prevdb._analyses.complete import estimation
from prevdb._synthetic import SITES, built_in_sites

COMPLETE = SETTINGS + 'life_table.path = "life_table.csv"\n[complete_prevalence]\n'
RESAMPLES = 400


def whole_step(folder: Path) -> float:
    """Refresh, and return the seconds that complete prevalence added."""
    project = prevdb.Project(folder)
    project.refresh(force=True)
    timings = project.sql("SELECT arg_max(timings, refresh_id) FROM refreshes").item()
    steps = json.loads(timings)
    return float(steps["complete_counts"] + steps["complete_prevalence"])


def part_of_step(folder: Path, name: str) -> float:
    """Refresh, and return the seconds spent in one function of the step."""
    function, seconds = getattr(estimation, name), []

    def timed(*arguments: Any) -> Any:
        start = time.perf_counter()
        result = function(*arguments)
        seconds.append(time.perf_counter() - start)
        return result

    with patch.object(estimation, name, timed):
        prevdb.Project(folder).refresh(force=True)
    return sum(seconds)


def main() -> None:
    arguments = options(__doc__, cases=1_000_000).parse_args()
    folder = synthetic_project(arguments.cases, COMPLETE)
    sites: dict[str, Task] = {
        "complete prevalence": partial(whole_step, folder),
        "read_csv into memory": partial(bare_load, folder, to_file=False),
        "read_csv into a file": partial(bare_load, folder, to_file=True),
    }
    print_ratios("complete prevalence", compare(sites, arguments.repeats))

    n_one_site = max(arguments.cases // len(SITES), 1)
    settings = f"{COMPLETE}bootstrap = {RESAMPLES}\n"
    folder = synthetic_project(n_one_site, settings, sites=built_in_sites("colon"))
    fits: dict[str, Task] = {
        "bootstrap": partial(part_of_step, folder, "resampled_se"),
        "single fit": partial(part_of_step, folder, "fit_sites"),
    }
    print_ratios("bootstrap", compare(fits, arguments.repeats))
    print(f"{arguments.cases:,} synthetic cases; {RESAMPLES} resamples of {n_one_site:,} of colon")
    print(f"Median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
