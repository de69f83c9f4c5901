"""Runs steps on a database that is being built, giving each only what it has declared."""

import logging
import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path

from duckdb import DuckDBPyConnection

from prevdb._database.definitions import definitions
from prevdb._database.limits import workers_beside
from prevdb._database.schema import tables
from prevdb._database.session import Session
from prevdb._declarations.step import Step
from prevdb._declarations.work import Files, ResultWarning, Work
from prevdb._pipeline.guards import TableGuard, declared_settings
from prevdb._pipeline.order import DeclarationError, makers_of, table_of
from prevdb._pipeline.reuse.memory import Memory
from prevdb._settings.model import Settings


class Build:
    """`steps` are all that there are, whether or not they are turned on or will be run."""

    def __init__(
        self,
        connection: DuckDBPyConnection,
        settings: Settings,
        files: Files,
        steps: Sequence[Step],
    ) -> None:
        self.sql, self.settings, self.files = Session(connection), settings, files
        self.warnings: list[ResultWarning] = []
        self.timings: dict[str, float] = {}
        self._waiting = [step for step in steps if step.is_on(settings)]
        self._stored = {table.name for table in tables()}
        self._temporary = {table_of(name) for step in steps for name in step.makes} - self._stored
        self._made: set[str] = set()
        self._memory: Memory | None = None
        self._steps = steps
        self._workers = workers_beside(connection)

    def remember(self, key_of: Callable[[Step], str | None], live: Path | None) -> Memory:
        """Take notes for the next build, and take from a `live` database what still holds."""
        self._memory = Memory(self.sql, self._steps, key_of, live)
        for step in self._steps:
            if step not in self._waiting:
                self._memory.turned_off(step)
        return self._memory

    def run(self, steps: Iterable[Step]) -> None:
        """Run those of the steps that are turned on and have not run yet."""
        for step in steps:
            if step in self._waiting:
                start = time.perf_counter()
                name = "reuse" if self._reuse(step) else step.name
                if name == step.name:
                    logging.getLogger("prevdb").info(step.title, extra={"step": True})
                    self._run(step)
                seconds = self.timings.get(name, 0) + time.perf_counter() - start
                self.timings[name] = round(seconds, 3)

    def unguarded(self, warns_as: str = "") -> Work:
        """Give the whole build, for work that is not a step's."""
        return Work(self.sql, self.settings, lambda: self.files, warns_as, self.warnings)

    def _reuse(self, step: Step) -> bool:
        if not self._memory or (warnings := self._memory.reuse(step)) is None:
            return False
        self._waiting.remove(step)
        self._made |= self._temporary.intersection(step.makes)
        self.warnings += [warning for warning in warnings if warning not in self.warnings]
        return True

    def _run(self, step: Step) -> None:
        self._waiting.remove(step)
        for need in step.needs:
            for maker in makers_of(need, self._waiting):
                raise DeclarationError(
                    f"The step {step.name} needs {need}, which {maker.name} has not made yet."
                )
        work = self._work_for(step)
        made = self._temporary.intersection(step.makes)
        try:
            with self._memory.running(step, self.warnings) if self._memory else nullcontext():
                step.run(work)
                for name in sorted(made & definitions().keys()):
                    work.sql.create(name)
        finally:
            self._made |= made
        self.sql.drop_all_but({need for later in self._waiting for need in later.needs})

    def _work_for(self, step: Step) -> Work:
        def files() -> Files:
            if not step.files:
                raise DeclarationError(f"The step {step.name} reads a file, and declares none.")
            return self.files

        missing = self._temporary.intersection(step.needs) - self._made
        guard = TableGuard(step, self._stored | self._temporary, missing)

        def permit(statement: str) -> None:
            guard(statement)
            if self._memory:
                self._memory.see(statement)

        return Work(
            replace(self.sql, permit=permit),
            declared_settings(self.settings, step),
            files,
            step.warns_as or step.name,
            self.warnings,
            self._workers,
        )
