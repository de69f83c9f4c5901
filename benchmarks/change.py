"""Times a refresh after each kind of change, as a share of a full one."""

import json
import shutil
import time
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl
from measure import Task, compare, machine, options, synthetic_project
from refresh import SETTINGS
from rich import box
from rich.console import Console
from rich.table import Column, Table

import prevdb

MODELS = 'life_table.path = "life_table.csv"\ncomplete_prevalence = {}\nprojection.until = 2025\n'
YEAR_ENDS = ", ".join(f"{year}-12-31" for year in range(2011, 2021))
# Each adds to the one before, and asks for at least as much counting as the full refresh did.
CHANGES = {
    "durations": "prevalence.durations = [1, 3, 5, 10]\n",
    "dates": f"prevalence.index_dates = [{YEAR_ENDS}, 2020-06-30]\n",
    "age groups": f"results.age_groups = {list(range(0, 85, 5))}\n",
}


def revise(folder: Path, table: str, column: str) -> None:
    rows = pl.read_csv(folder / f"{table}.csv", infer_schema=False)
    rows.with_columns(pl.col(column).cast(float) * 1.01).write_csv(folder / f"{table}.csv")


def refresh_after(folder: Path, change: str, settings: str) -> float:
    (folder / "prevdb.toml").write_text(settings, encoding="utf-8")
    if change == "population":
        revise(folder, "population", "population")
    elif change == "life table":
        revise(folder, "life_table", "rate")
    start, project = time.perf_counter(), prevdb.Project(folder)
    project.refresh(force=change == "full refresh")
    seconds = time.perf_counter() - start
    timings = project.sql("SELECT arg_max(timings, refresh_id) FROM refreshes").item()
    slowest = sorted(json.loads(timings).items(), key=lambda step: -step[1])[:6]
    print(f"{change}: {seconds:.1f} s;", ", ".join(f"{name} {own:.1f}" for name, own in slowest))
    return seconds


def tasks_in(folder: Path, *, with_models: bool) -> dict[str, Task]:
    settings = {"full refresh": (text := SETTINGS + MODELS * with_models)}
    for change, line in CHANGES.items():
        settings[change] = (text := text + line)
    settings["population"] = text
    if with_models:
        settings |= {"life table": text, "horizon": text.replace("2025", "2026")}
    return {change: partial(refresh_after, folder, change, own) for change, own in settings.items()}


def main() -> None:
    parser = options(__doc__, cases=5_000_000)
    parser.add_argument(
        "--models",
        action="store_true",
        help="turn on complete prevalence and projections, and change the life table and the horizon too",
    )
    arguments = parser.parse_args()
    inputs = synthetic_project(arguments.cases, SETTINGS, text_ids=True, late_reports=True)
    with TemporaryDirectory(dir=inputs.parent) as folder:
        for file in inputs.glob("*.csv"):
            shutil.copy(file, folder)
        results = compare(tasks_in(Path(folder), with_models=arguments.models), arguments.repeats)
    numbers = (Column(name, justify="right") for name in ("seconds", "peak MB", "÷ full refresh"))
    table = Table("change", *numbers, box=box.SIMPLE_HEAD)
    for change, (seconds, peak_bytes) in results.items():
        share = seconds / results["full refresh"].seconds
        table.add_row(change, f"{seconds:.1f}", f"{peak_bytes / 1e6:,.0f}", f"{share:.2f}")
    Console().print(table)
    print(f"Synthetic cases; median of {arguments.repeats}; {machine()}")


if __name__ == "__main__":
    main()
