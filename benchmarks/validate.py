"""Measures the bias and coverage of prevdb's intervals, and prints docs/validation.md's tables."""

import argparse
import time

from validation import clegg, counted, modelled
from validation.scores import markdown

STUDIES = {
    "clegg": clegg.study,
    "standardised": counted.standardised,
    "national": counted.national,
    "complete": modelled.complete,
    "projection": modelled.projection,
    "delay": counted.delay,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", nargs="+", choices=STUDIES, default=list(STUDIES))
    parser.add_argument("--registries", type=int, default=500, help="or resamples, per row")
    arguments = parser.parse_args()
    if not 2 <= arguments.registries <= 999:
        parser.error("--registries must be from 2 to 999")
    for name in arguments.studies:
        start = time.process_time()
        rows = list(STUDIES[name](arguments.registries))
        print(f"## {name}: {time.process_time() - start:.0f} CPU seconds\n")
        print(markdown(rows[0].HEADER, [row.cells() for row in rows]), end="\n\n", flush=True)


if __name__ == "__main__":
    main()
