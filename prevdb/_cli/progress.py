"""Shows the log of a long command: with a spinner on a terminal, and as plain lines elsewhere."""

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from rich.console import Console
from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from prevdb._cli.terminal import tell, visible


@contextmanager
def showing_progress() -> Iterator[None]:
    logger = logging.getLogger("prevdb")
    with ExitStack() as stack:
        handler: logging.Handler = _PlainLines()
        if sys.stderr.isatty():
            progress = Progress(
                SpinnerColumn(),
                TextColumn("{task.description}", markup=False),
                TimeElapsedColumn(),
                console=Console(stderr=True),
                transient=True,
                redirect_stdout=False,
            )
            handler = _Spinner(stack.enter_context(progress))
        stack.callback(logger.setLevel, logger.level)
        stack.callback(logger.removeHandler, handler)
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        yield


class _PlainLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(_line(record))


class _Spinner(logging.Handler):
    def __init__(self, progress: Progress) -> None:
        super().__init__()
        self._progress = progress
        self._task = progress.add_task("Starting", total=None)

    def emit(self, record: logging.LogRecord) -> None:
        line = visible(_line(record))
        if _is_step(record):
            self._progress.update(self._task, description=line)
        else:
            self._progress.console.print(Text(line.lstrip()), soft_wrap=True)


def _is_step(record: logging.LogRecord) -> bool:
    return getattr(record, "step", False)


def _line(record: logging.LogRecord) -> str:
    return record.getMessage() if _is_step(record) else f"  {record.getMessage()}"
