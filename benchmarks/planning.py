"""Times phase of care, trends, cure and childhood survivors beside the rest of a refresh."""

import time
from collections import Counter
from dataclasses import replace
from pathlib import Path

from measure import machine, options, synthetic_project
from scale import SETTINGS

import prevdb
from prevdb._pipeline import steps as pipeline
from prevdb._synthetic import PARTLY_COVERED

NAMES = ("phase", "trends", "cure", "childhood")


def shares_of_time(folder: Path) -> dict[str, float]:
    """Return each one's CPU time over that of a refresh without the four."""
    steps, seconds = pipeline.STEPS, Counter()

    def timed(step):
        def run(work):
            start = time.process_time()
            step.run(work)
            seconds[step.name] += time.process_time() - start

        return replace(step, run=run)

    pipeline.STEPS = [timed(step) if step.name in NAMES else step for step in steps]
    start = time.process_time()
    prevdb.Project(folder).refresh(force=True)
    rest = time.process_time() - start - seconds.total()
    pipeline.STEPS = steps
    return {name: seconds[name] / rest for name in NAMES}


def main() -> None:
    cases = options(__doc__, cases=250_000).parse_args().cases
    folder = synthetic_project(
        cases, SETTINGS, "parquet", late_reports=True, regions=PARTLY_COVERED
    )
    shares = shares_of_time(folder)
    parts = ", ".join(f"{name} {share:.1%}" for name, share in shares.items())
    print(f"{cases:,} cases: the four add {sum(shares.values()):.1%} ({parts})")
    print(f"Synthetic cases; {machine()}")


if __name__ == "__main__":
    main()
