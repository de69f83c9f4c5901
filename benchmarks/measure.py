"""What the benchmarks share: cached synthetic projects, timing in fresh processes, and the table.

It runs on Linux and macOS. Projects are kept under PREVDB_BENCHMARK_CACHE, by default
~/.cache/prevdb/benchmarks, which can be deleted at any time.
"""

import argparse
import hashlib
import os
import platform
import re
import resource
import statistics
import time
from collections.abc import Callable, Mapping
from concurrent.futures import ProcessPoolExecutor
from importlib.metadata import version
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from rich import box
from rich.console import Console
from rich.table import Column, Table

import prevdb

# A module's function, or a partial of one. To leave its set-up untimed, it returns its own seconds.
Task = Callable[[], float | None]


class Measurement(NamedTuple):
    seconds: float
    peak_bytes: int


def options(description: str | None, cases: int) -> argparse.ArgumentParser:
    """Return a parser with --cases and --repeats, to which a benchmark may add."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--cases", type=_positive, default=cases, help="about how many cases")
    parser.add_argument("--repeats", type=_positive, default=3, help="runs of each task")
    return parser


def synthetic_project(
    cases: int,
    settings: str,
    file_format: str = "csv",
    *,
    text_ids: bool = False,
    **scenario: object,
) -> Path:
    """Return a folder with these settings, and inputs that are simulated once per scenario."""
    cache = Path(os.environ.get("PREVDB_BENCHMARK_CACHE") or "~/.cache/prevdb/benchmarks")
    digest = hashlib.sha256(repr((file_format, text_ids, sorted(scenario.items()))).encode())
    for source in sorted((Path(prevdb.__file__).parent / "_synthetic").glob("*.py")):
        digest.update(source.read_bytes())
    folder = cache.expanduser().resolve() / f"{cases}-{digest.hexdigest()[:12]}"
    if not folder.exists():
        folder.parent.mkdir(parents=True, exist_ok=True)
        with TemporaryDirectory(dir=folder.parent) as scratch, _fresh_process() as process:
            unfinished = Path(scratch, "project")
            process.submit(
                _simulate, unfinished, file_format, {"cases": cases, **scenario}
            ).result()
            if text_ids:
                process.submit(_write_ids_as_text, unfinished / f"cases.{file_format}").result()
            unfinished.rename(folder)
    (folder / "prevdb.toml").write_text(settings, encoding="utf-8")
    return folder


def measure(task: Task) -> Measurement:
    """Run a task in a fresh process, and return its wall seconds and the process's peak RSS."""
    with _fresh_process() as process:
        return process.submit(_run, task).result()


def compare(tasks: Mapping[str, Task], repeats: int) -> dict[str, Measurement]:
    """Return each task's median time and highest peak. They take turns, so load hits all alike."""
    rounds = [[measure(task) for task in tasks.values()] for _ in range(repeats)]
    return {
        name: Measurement(
            statistics.median(run.seconds for run in runs), max(run.peak_bytes for run in runs)
        )
        for name, runs in zip(tasks, zip(*rounds, strict=True), strict=True)
    }


def print_ratios(subject: str, results: Mapping[str, Measurement]) -> None:
    """Print each result, and how many times longer the subject took."""
    numbers = (
        Column(name, justify="right") for name in ("seconds", "peak MB", f"{subject} ÷ this")
    )
    table = Table("task", *numbers, box=box.SIMPLE_HEAD)
    for name, (seconds, peak_bytes) in results.items():
        ratio = "" if name == subject else f"{results[subject].seconds / seconds:.1f}"
        table.add_row(name, f"{seconds:.3f}", f"{peak_bytes / 1e6:,.0f}", ratio)
    Console().print(table)


def machine() -> str:
    return (
        f"{platform.system()} {platform.machine()}, {os.cpu_count()} CPUs, "
        f"Python {platform.python_version()}, DuckDB {version('duckdb')}"
    )


def _positive(text: str) -> int:
    if int(text) < 1:
        raise argparse.ArgumentTypeError("give 1 or more")
    return int(text)


def _fresh_process() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(1, get_context("spawn"))


def _simulate(folder: Path, file_format: Any, scenario: Mapping[str, Any]) -> None:
    from prevdb._synthetic import Scenario, write_inputs

    write_inputs(Scenario(**scenario), folder, file_format)


def _write_ids_as_text(path: Path) -> None:
    """Write person 12 as P000000012, and tumour 12 as T000000012."""
    import duckdb

    rewritten = path.with_stem("rewritten")
    duckdb.execute("SET enable_progress_bar = false").execute(
        "COPY (SELECT * REPLACE (printf('P%09d', person_id) AS person_id, "
        "printf('T%09d', tumour_id) AS tumour_id) FROM query_table($source)) TO $target",
        {"source": str(path), "target": str(rewritten)},
    )
    rewritten.replace(path)


def _run(task: Task) -> Measurement:
    start = time.perf_counter()
    own_seconds = task()
    seconds = time.perf_counter() - start if own_seconds is None else own_seconds
    of_children = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    unit = 1 if platform.system() == "Darwin" else 1024
    return Measurement(seconds, max(_peak_bytes(), of_children * unit))


def _peak_bytes() -> int:
    if platform.system() == "Darwin":
        return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    # On Linux, ru_maxrss would start from the parent's peak.
    return int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]) * 1024
