"""Shows the log of a long command on a terminal: the step beside a spinner, and the rest above it."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from prevdb._cli.terminal import visible


@contextmanager
def spinner() -> Iterator[logging.Handler]:
    with Progress(
        SpinnerColumn(),
        TextColumn("{task.description}", markup=False),
        TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as progress:
        yield _Spinner(progress)


class _Spinner(logging.Handler):
    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self._progress = progress
        self._task = progress.add_task("Starting", total=None)

    def emit(self, record: logging.LogRecord) -> None:
        line = visible(record.getMessage())
        if getattr(record, "step", False):
            self._progress.update(self._task, description=line)
        else:
            self._progress.console.print(Text(line.lstrip()), soft_wrap=True)
