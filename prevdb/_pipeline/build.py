"""Runs steps on a database that is being built, giving each only what it has declared."""

import logging
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace

from duckdb import DuckDBPyConnection

from prevdb._database.definitions import definitions
from prevdb._database.limits import return_free_memory, workers_beside
from prevdb._database.session import Session
from prevdb._declarations.step import Step
from prevdb._declarations.work import Files, ResultWarning, Work
from prevdb._pipeline.guards import TableGuard, declared_settings
from prevdb._pipeline.order import DeclarationError, makers_of
from prevdb._pipeline.products import Products
from prevdb._pipeline.reuse.keys import Keys
from prevdb._pipeline.reuse.live import Live
from prevdb._pipeline.reuse.memory import Memory, remembering
from prevdb._settings.model import Settings

_log = logging.getLogger("prevdb")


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
        self.reused: list[Step] = []
        self._products = Products(steps)
        self._made: set[str] = set()
        self._memory: Memory | None = None
        self._steps = steps
        self._workers = workers_beside(connection)

    @contextmanager
    def remembering(self, keys: Keys, live: Live | None) -> Iterator[None]:
        """Take notes for the next build, and take from a `live` database what still holds."""
        with remembering(self.sql, self._steps, keys, live) as self._memory:
            yield
        if self.reused:
            names = ", ".join(step.name for step in self.reused)
            _log.info(f"Unchanged, and so reused: {names}")

    def run(self, steps: Iterable[Step]) -> None:
        """Run those of the steps that are turned on and have not run yet."""
        for step in steps:
            if step in self._waiting:
                start = time.perf_counter()
                name = "reuse" if self._reuse(step) else step.name
                if name == step.name:
                    _log.info(step.title, extra={"step": True})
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
        self.reused.append(step)
        self._made |= self._products.temporary(step.makes)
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
        made = self._products.temporary(step.makes)
        try:
            with self._memory.running(step, self.warnings) if self._memory else nullcontext():
                step.run(work)
                for name in sorted(made & definitions().keys()):
                    work.sql.create(name)
        finally:
            self._made |= made
        self.sql.drop_all_but({need for later in self._waiting for need in later.needs})
        return_free_memory()

    def _work_for(self, step: Step) -> Work:
        def files() -> Files:
            if not step.files:
                raise DeclarationError(f"The step {step.name} reads a file, and declares none.")
            return self.files

        missing = self._products.temporary(step.needs) - self._made
        return Work(
            replace(self.sql, permit=TableGuard(step, self._products, missing)),
            declared_settings(self.settings, step),
            files,
            step.warns_as or step.name,
            self.warnings,
            self._workers,
        )
