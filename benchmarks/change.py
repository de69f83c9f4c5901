"""Times a refresh after a change of durations beside a full one."""

from functools import partial
from pathlib import Path

from measure import Task, compare, machine, options, print_ratios, synthetic_project
from refresh import SETTINGS, refresh

import prevdb


def with_settings(folder: Path, more: str) -> Path:
    (folder / "prevdb.toml").write_text(SETTINGS + more, encoding="utf-8")
    return folder


def in_full(folder: Path) -> None:
    refresh(with_settings(folder, ""))


def new_durations(folder: Path) -> None:
    prevdb.Project(with_settings(folder, "prevalence.durations = [1, 3, 5, 10]\n")).refresh()


def main() -> None:
    arguments = options(__doc__, cases=5_000_000).parse_args()
    folder = synthetic_project(arguments.cases, SETTINGS, text_ids=True, late_reports=True)
    tasks: dict[str, Task] = {
        "full refresh": partial(in_full, folder),
        "new durations": partial(new_durations, folder),
    }
    print_ratios("new durations", compare(tasks, arguments.repeats))
    print(f"Synthetic cases; median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
