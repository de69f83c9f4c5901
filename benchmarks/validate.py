"""Measures the bias and coverage of prevdb's intervals, and prints docs/validation.md's tables.

The exit status is 1 if the one estimate misses a target.
"""

import argparse
import os
import sys
import time
from pathlib import Path

from validation import ci5plus, clegg, counted, countries, finland, modelled, phases
from validation.scores import markdown

# Each study, the argument that it takes, and what lists its missed targets.
STUDIES = {
    "finland": (finland.study, "reference", finland.misses),
    "ci5plus": (ci5plus.study, "reference", ci5plus.misses),
    "countries": (countries.study, "countries", countries.misses),
    "mismatched": (countries.mismatched, "mismatched", None),
    "clegg": (clegg.study, "registries", None),
    "standardised": (counted.standardised, "registries", None),
    "national": (counted.national, "registries", None),
    "complete": (modelled.complete, "registries", None),
    "projection": (modelled.projection, "registries", None),
    "delay": (counted.delay, "registries", None),
    "phases": (phases.study, "countries", None),
}


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", nargs="+", choices=STUDIES, default=list(STUDIES))
    parser.add_argument("--registries", type=int, default=500, help="or resamples, per row")
    parser.add_argument("--countries", type=int, default=100, help="with steady trends")
    parser.add_argument("--mismatched", type=int, default=5, help="countries in each other world")
    parser.add_argument("--reference", type=Path, default=os.environ.get("PREVDB_REFERENCE"))
    arguments = parser.parse_args()
    for size in ("registries", "countries", "mismatched"):
        if not 2 <= getattr(arguments, size) <= 999:
            parser.error(f"--{size} must be from 2 to 999")
    if any(getattr(arguments, STUDIES[name][1]) is None for name in arguments.studies):
        parser.error("name the reference folder with --reference or PREVDB_REFERENCE")
    return arguments


def main() -> int:
    arguments, missed = parse_arguments(), []
    for name in arguments.studies:
        study, argument, misses = STUDIES[name]
        start = time.process_time()
        rows = list(study(getattr(arguments, argument)))
        print(f"## {name}: {time.process_time() - start:.0f} CPU seconds\n")
        print(markdown(rows[0].HEADER, [row.cells() for row in rows]), end="\n\n", flush=True)
        missed += [f"Missed in {name}: {miss}" for miss in misses(rows)] if misses else []
    print(*missed, sep="\n")
    return int(bool(missed))


if __name__ == "__main__":
    sys.exit(main())
