"""Times the estimate beside the rest of a refresh with every analysis on, and weighs its arrays.

The memory is Python's peak during the step, at one size and at four times that size.
"""

import json
import tracemalloc
from dataclasses import replace
from pathlib import Path

from measure import machine, options, synthetic_project
from scale import SETTINGS

import prevdb
from prevdb._pipeline import steps as pipeline
from prevdb._synthetic import PARTLY_COVERED


def share_of_time(folder: Path) -> float:
    project = prevdb.Project(folder)
    project.refresh(force=True)
    seconds, timings = project.sql(
        "SELECT seconds, timings FROM refreshes ORDER BY refresh_id"
    ).row(-1)
    own = json.loads(timings)["estimate"]
    return own / (seconds - own)


def peak_megabytes(folder: Path) -> float:
    """Tracing is slow, so this refresh is not timed."""
    steps, peaks = pipeline.STEPS, []
    [step] = [each for each in steps if each.name == "estimate"]

    def traced(work):
        tracemalloc.start()
        step.run(work)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()

    pipeline.STEPS = [replace(each, run=traced) if each is step else each for each in steps]
    prevdb.Project(folder).refresh(force=True)
    pipeline.STEPS = steps
    return peaks[0]


def main() -> None:
    cases = options(__doc__, cases=60_000).parse_args().cases
    for n in (cases, 4 * cases):
        folder = synthetic_project(
            n, SETTINGS, "parquet", late_reports=True, regions=PARTLY_COVERED
        )
        print(f"{n:,} cases: adds {share_of_time(folder):.0%}; {peak_megabytes(folder):.0f} MB")
    print(f"Synthetic cases; {machine()}")


if __name__ == "__main__":
    main()
