"""Runs the steps into a new database file, and swaps it in."""

import json
import time
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from prevdb._errors import InUseError
from prevdb._refresh.fingerprint import Fingerprint
from prevdb._refresh.handover import Handover
from prevdb._refresh.history import History, read_history
from prevdb._refresh.project_sql import project_sql_files, run_project_sql
from prevdb._results import RefreshResult
from prevdb._settings.file import database_path
from prevdb._settings.validation import load_settings
from prevdb._storage.analyst_objects import record_as_built, shipped_objects
from prevdb._storage.building import exclusive, new_database
from prevdb._storage.connections import catalog_name, open_for_writing
from prevdb._storage.swapping import discard_waiting_builds, patiently
from prevdb._storage.workspace import Workspace


def refresh(folder: Path, *, force: bool = False) -> RefreshResult:
    start, database = time.perf_counter(), database_path(folder)
    with exclusive(database) as scratch:
        run = _Refresh(folder, database, scratch)
        is_rebuilt = run.replace_database(force)
        discard_waiting_builds(database)
    latest = run.latest
    assert latest is not None
    n_cases = latest.refreshes["n_cases"][-1]
    return RefreshResult(
        database, is_rebuilt, time.perf_counter() - start, n_cases, latest.warnings
    )


class _Refresh:
    def __init__(self, folder: Path, database: Path, scratch: Path) -> None:
        self._started_at = datetime.now(UTC)
        self._folder, self._database, self._scratch = folder, database, scratch
        self._settings = load_settings(folder)
        self._fingerprint = Fingerprint(folder, self._settings)
        self._handover = Handover(database, scratch)
        self.latest = patiently(lambda: read_history(database))

    def replace_database(self, force: bool) -> bool:
        """Return whether the database was replaced."""
        build = self._handover.waiting_build
        if not force and self._is_source_of(self.latest):
            return False
        if force or not self._is_source_of(read_history(build)):
            build = self._scratch / "build.duckdb"
            if not self._build(build, force):
                return False
            self._add_analysts_work(build)
            self._fingerprint.require_unchanged()
        self.latest = read_history(build)
        try:
            self._handover.swap_in(build)
        except InUseError as error:
            if build != self._handover.waiting_build:
                discard_waiting_builds(self._database)
                build.chmod(0o600)
                build.replace(self._handover.waiting_build)
            raise InUseError(
                f"{error} Then run `prevdb refresh` again: the finished build has been kept. "
                "Tools that stay connected can read a copy from `prevdb publish`."
            ) from None
        return True

    def _is_source_of(self, history: History | None, queries: dict[str, str] | None = None) -> bool:
        return history is not None and history.was_built_from(
            self._settings.model_dump_json(), self._fingerprint.hashes() | (queries or {})
        )

    def _build(self, build: Path, force: bool) -> bool:
        """Return False, and stop, if the source databases turn out to be unchanged."""
        # The statistics take long to import, and an unchanged project needs none of them.
        from prevdb._steps import ANALYSES, READING, run_steps
        from prevdb._steps.headlines import compare_headlines

        with new_database(build, self._settings.resources) as connection:
            workspace = Workspace(connection, self._settings, self._folder, self._scratch)
            timings = run_steps(workspace, READING)
            queries = workspace.query_hashes
            if queries and not force and self._is_source_of(self.latest, queries):
                return False
            timings |= run_steps(workspace, ANALYSES)
            compare_headlines(workspace, self.latest.headlines if self.latest else None)
            self._store_record(workspace, timings)
            record_as_built(connection, "build", shipped_objects(), "prevdb")
        return True

    def _store_record(self, workspace: Workspace, timings: dict[str, float]) -> None:
        workspace.store("warnings", [notice._asdict() for notice in workspace.warnings])
        if self.latest:
            workspace.store("refreshes", self.latest.refreshes)
        record = {
            "refresh_id": workspace.value("SELECT coalesce(max(refresh_id), 0) + 1 FROM refreshes"),
            "started_at": self._started_at.replace(tzinfo=None),
            "seconds": (datetime.now(UTC) - self._started_at).total_seconds(),
            "version": version("prevdb"),
            "settings": self._settings.model_dump_json(),
            "input_hashes": json.dumps(self._fingerprint.hashes() | workspace.query_hashes),
            "timings": json.dumps(timings),
            "n_cases": workspace.value("SELECT count(*) FROM cases"),
            "n_warnings": len(workspace.warnings),
        }
        workspace.store("refreshes", [record])

    def _add_analysts_work(self, build: Path) -> None:
        self._handover.carry_into(build)
        if project_sql_files(self._folder):
            # A new connection has none of the refresh's temporary names and Python functions.
            with open_for_writing(build, catalog_name(self._database)) as connection:
                run_project_sql(connection, self._folder)
                connection.execute("CHECKPOINT")
