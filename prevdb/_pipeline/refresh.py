"""Runs the steps into a new database file, and swaps it in."""

import json
import time
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from prevdb._database.analyst_objects import (
    built_objects,
    drop_objects,
    objects_in,
    record_as_built,
    shipped_objects,
)
from prevdb._database.building import exclusive, new_database
from prevdb._database.connections import catalog_name, open_for_writing, open_results
from prevdb._database.limits import limited, side_by_side
from prevdb._database.session import Session
from prevdb._database.swapping import (
    copy_database,
    delete_database,
    discard_waiting_builds,
    patiently,
)
from prevdb._database.varying_columns import add_varying_columns
from prevdb._declarations.work import Files
from prevdb._drafts import put_in_place
from prevdb._errors import InUseError
from prevdb._pipeline.build import Build
from prevdb._pipeline.fingerprint import Fingerprint
from prevdb._pipeline.history import History, Inspector
from prevdb._pipeline.holding.comparison import Verdict, compare, erase_record, record
from prevdb._pipeline.holding.held import discard_held_build, held_error, held_history, hold
from prevdb._pipeline.project_sql import project_sql_files, run_project_sql
from prevdb._pipeline.replacement import Replacement
from prevdb._pipeline.reuse.keys import Keys
from prevdb._pipeline.reuse.live import Live
from prevdb._pipeline.reuse.memory import StartAnewError
from prevdb._pipeline.reuse.seal import is_sealed, seal
from prevdb._pipeline.reuse.start import usable_live
from prevdb._pipeline.warnings import store_warnings
from prevdb._results import RefreshResult
from prevdb._settings.file import database_path, held_build_of
from prevdb._settings.model import Resources, Settings
from prevdb._settings.validation import load_settings

_SMALL_INPUT_BYTES = 1_000_000


def refresh(folder: Path, *, force: bool = False, accept: bool = False) -> RefreshResult:
    start, database = time.perf_counter(), database_path(folder)
    with exclusive(database) as scratch, limited((settings := load_settings(folder)).resources):
        run = _Refresh(folder, settings, database, scratch, force=force, accept=accept)
        is_rebuilt = run.replace_database()
        discard_waiting_builds(database)
        discard_held_build(database)
    latest = run.latest
    assert latest is not None
    n_cases = latest.refreshes["n_cases"][-1]
    return RefreshResult(
        database, is_rebuilt, time.perf_counter() - start, n_cases, latest.warnings, latest.summary
    )


class _Refresh:
    def __init__(
        self,
        folder: Path,
        settings: Settings,
        database: Path,
        scratch: Path,
        *,
        force: bool,
        accept: bool,
    ) -> None:
        self._force, self._accept, self._verdict = force, accept, Verdict()
        self._started_at = datetime.now(UTC)
        self._folder, self._database, self._scratch = folder, database, scratch
        self._settings = settings
        self._inspector = Inspector()
        self._replacement = Replacement(database, scratch, self._inspector)
        self.latest = patiently(lambda: self._inspector.history(database))
        self._fingerprint = Fingerprint(folder, self._settings, None if force else self.latest)
        self._keys = Keys(self._settings, self._fingerprint)

    def replace_database(self) -> bool:
        """Return whether the database was replaced."""
        build = self._replacement.waiting_build
        if not self._force and self._is_source_of(self.latest):
            return False
        if self._force or not self._is_source_of(self._inspector.history(build)):
            build = self._scratch / "build.duckdb"
            if not self._prepare(build):
                return False
            self._add_analysts_work(build)
            self._fingerprint.require_unchanged()
        self.latest = self._inspector.history(build)
        assert self.latest is not None
        if build != self._replacement.waiting_build:
            seal(build, self.latest, self._folder)
        try:
            self._replacement.swap_in(build)
        except InUseError as error:
            if build != self._replacement.waiting_build:
                discard_waiting_builds(self._database)
                put_in_place(build, self._replacement.waiting_build, is_private=True)
            raise InUseError(
                f"{error} Then run `prevdb refresh` again: the finished build has been kept. "
                "Tools that stay connected can read a copy from `prevdb publish`."
            ) from None
        return True

    def _prepare(self, build: Path) -> bool:
        """Make a build that may go in, or raise if it is held. Return False if none is needed."""
        held = held_history(self._database, self.latest, self._inspector)
        if not self._force and self._is_source_of(held):
            same = held
        else:
            same = self._build_reusing(build, [] if self._force else [self.latest, held])
        if same is None:
            if self._is_held():
                self._fingerprint.require_unchanged()
                discard_waiting_builds(self._database)
                hold(build, self._database)
                raise held_error(self._database, self._verdict.lines)
        elif same is held:
            self._take_held(build)
        return same is None or same is held

    def _take_held(self, build: Path) -> None:
        """Judge the held build again, since the settings that hold it may have changed."""
        held = held_build_of(self._database)
        with open_results(held) as connection:
            self._judge(Session(connection))
            if self._is_held():
                raise held_error(self._database, self._verdict.lines)
            delete_database(build)
            copy_database(held, build)
        with open_for_writing(build, "build") as connection:
            # Analysts' work comes from the live database, as it is now.
            added = objects_in(connection, "build") - built_objects(connection, "build")
            drop_objects(connection, "build", added)
            erase_record(sql := Session(connection))
            record(sql, self._verdict, accept=self._accept)
            connection.execute("CHECKPOINT")

    def _judge(self, build: Session, *, has_same_cases: bool = False) -> None:
        if self.latest:
            with (
                self._inspector.open_patiently(self._database) as live,
                side_by_side(live, build.connection),
            ):
                self._verdict = compare(
                    Session(live), build, self._settings.registry, has_same_cases=has_same_cases
                )

    def _is_held(self) -> bool:
        return self._verdict.is_held and not self._accept

    def _is_source_of(self, history: History | None, queries: dict[str, str] | None = None) -> bool:
        return history is not None and history.was_built_from(
            self._settings.model_dump_json(), self._fingerprint.hashes() | (queries or {})
        )

    def _build_reusing(self, path: Path, earlier: list[History | None]) -> History | None:
        """Take what still holds from the live database, unless there are no `earlier` builds."""
        # The statistics take long to import, and an unchanged project needs none of them.
        from prevdb._pipeline.steps import STEPS

        database, latest = self._database, self.latest
        if earlier and latest:
            live = usable_live(database, latest, self._inspector, STEPS, self._keys)
            with suppress(StartAnewError):
                same = self._build(path, earlier, live)
                # Someone may have written to it just before it was copied.
                if live is None or is_sealed(database, latest):
                    return same
            delete_database(path)
        return self._build(path, earlier, None)

    def _build(
        self, path: Path, earlier: list[History | None], live: Live | None
    ) -> History | None:
        """Stop if the source databases are as in an earlier build, and return that one."""
        from prevdb._pipeline.headlines import compare_headlines
        from prevdb._pipeline.steps import CHECKS, STEPS

        copy_of = live.path if live and live.is_copied else None
        with new_database(path, self._resources(), copy_of) as connection:
            files = Files(self._folder, self._scratch, self._database.resolve())
            build = Build(connection, self._settings, files, STEPS)
            with build.remembering(self._keys, live):
                build.run(CHECKS)
                queries = files.query_hashes
                for history in earlier:
                    if queries and self._is_source_of(history, queries):
                        return history
                build.run(STEPS)
            compare_headlines(
                build.unguarded("headlines"), self.latest.headlines if self.latest else None
            )
            self._store_record(build)
            self._judge(build.sql, has_same_cases=any(step.reads_cases for step in build.reused))
            record(build.sql, self._verdict, accept=self._accept)
            add_varying_columns(connection)
            record_as_built(connection, "build", shipped_objects(), "prevdb")
        return None

    def _resources(self) -> Resources:
        """A small project's tables are too short to share out, so more threads only add work."""
        resources = self._settings.resources
        if resources.threads is None and self._fingerprint.input_bytes() < _SMALL_INPUT_BYTES:
            return resources.model_copy(update={"threads": 1})
        return resources

    def _store_record(self, build: Build) -> None:
        store_warnings(build.sql, build.warnings)
        if self.latest:
            build.sql.store("refreshes", self.latest.refreshes)
        row = {
            "refresh_id": build.sql.value("SELECT coalesce(max(refresh_id), 0) + 1 FROM refreshes"),
            "started_at": self._started_at.replace(tzinfo=None),
            "seconds": (datetime.now(UTC) - self._started_at).total_seconds(),
            "version": version("prevdb"),
            "settings": self._settings.model_dump_json(),
            "input_hashes": json.dumps(self._fingerprint.hashes() | build.files.query_hashes),
            "timings": json.dumps(build.timings),
            "n_cases": build.sql.value("SELECT count(*) FROM cases"),
            "n_warnings": len(build.warnings),
        }
        build.sql.store("refreshes", [row])
        build.sql.store("internal.file_checksums", self._fingerprint.stamped())

    def _add_analysts_work(self, build: Path) -> None:
        self._replacement.carry_into(build)
        if project_sql_files(self._folder):
            # A new connection has none of the refresh's temporary names and Python functions.
            with open_for_writing(build, catalog_name(self._database)) as connection:
                run_project_sql(connection, self._folder)
                connection.execute("CHECKPOINT")
