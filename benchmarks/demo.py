"""Times `prevdb demo`, which includes its report, turn about with another installed prevdb."""

import argparse
import statistics
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

from measure import machine
from small_refresh import Seconds, cpu_of_children, run


def demo(python: Path, side: str) -> Seconds:
    with TemporaryDirectory() as scratch:
        (folder := Path(scratch, side)).mkdir()
        wall, cpu = time.perf_counter(), cpu_of_children()
        run(python, folder, "-m", "prevdb", "demo")
        return time.perf_counter() - wall, cpu_of_children() - cpu


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other prevdb command, beside its python")
    parser.add_argument("--repeats", type=int, default=3, help="runs of each")
    arguments = parser.parse_args()
    sides = {"this": Path(sys.executable), "other": arguments.other.absolute().with_name("python")}
    rounds = [
        [demo(python, side) for side, python in sides.items()] for _ in range(arguments.repeats)
    ]
    for place, clock in enumerate(("wall", "CPU")):
        this, other = (
            statistics.median(each[place] for each in runs) for runs in zip(*rounds, strict=True)
        )
        print(f"{clock:4} {this:5.1f} s ÷ {other:5.1f} s = {this / other:.2f}")
    print(f"Median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
