"""Runs the steps into a new database file, and swaps it in."""

import json
import logging
import time
from collections.abc import Iterable
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from prevdb._refresh_result import RefreshResult
from prevdb._settings.file import database_path
from prevdb._settings.validation import load_settings
from prevdb._steps import ANALYSES, READING, Step
from prevdb._storage.building import exclusive, new_database, swap_in
from prevdb._storage.schema import add_comments
from prevdb._storage.workspace import Workspace

_log = logging.getLogger("prevdb")


def refresh(folder: Path, *, force: bool = False) -> RefreshResult:
    started_at, start = datetime.now(UTC).replace(tzinfo=None), time.perf_counter()
    settings, database = load_settings(folder), database_path(folder)
    with exclusive(database) as scratch:
        build = scratch / "build.duckdb"
        with new_database(build, settings.resources) as connection:
            workspace = Workspace(connection, settings, folder, scratch)
            timings = run_steps(workspace, [*READING, *ANALYSES])
            n_cases = workspace.value("SELECT count(*) FROM cases")
            workspace.store("warnings", [notice._asdict() for notice in workspace.warnings])
            record = {
                "refresh_id": 1,
                "started_at": started_at,
                "seconds": time.perf_counter() - start,
                "version": version("prevdb"),
                "settings": settings.model_dump_json(),
                "timings": json.dumps(timings),
                "n_cases": n_cases,
                "n_warnings": len(workspace.warnings),
            }
            workspace.store("refreshes", [record])
            add_comments(connection)
        swap_in(build, database)
    messages = tuple(notice.message for notice in workspace.warnings)
    return RefreshResult(database, True, time.perf_counter() - start, n_cases, messages)


def run_steps(workspace: Workspace, steps: Iterable[Step]) -> dict[str, float]:
    """Run the steps that the settings turn on, and return the seconds that each took."""
    timings = {}
    for step in steps:
        if step.is_on(workspace.settings):
            _log.info(step.title, extra={"step": True})
            workspace.analysis, start = step.name, time.perf_counter()
            step.run(workspace)
            timings[step.name] = round(time.perf_counter() - start, 3)
    return timings
