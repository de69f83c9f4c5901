"""Turns whatever ends a command into a message and an exit status."""

import io
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

from prevdb._cli.terminal import tell
from prevdb._errors import PrevdbError

_INTERRUPTED = 130


@contextmanager
def exit_statuses() -> Iterator[None]:
    """Leave a traceback only for what must be a fault in prevdb."""
    was_interrupted = False

    def interrupt(*_: object) -> NoReturn:
        nonlocal was_interrupted
        was_interrupted = True
        # Unwinds as KeyboardInterrupt does, which Click would report as an ordinary failure.
        sys.exit(_INTERRUPTED)

    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, interrupt)
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # Redirected results are the same bytes on every system.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")
    try:
        try:
            yield
        finally:
            sys.stdout.flush()
    except Exception as error:
        # DuckDB and Polars wrap an interrupt in errors of their own.
        if was_interrupted:
            sys.exit(_INTERRUPTED)
        if not isinstance(error, PrevdbError | OSError):
            raise
        if not isinstance(error, BrokenPipeError):
            tell(f"Error: {error}")
        if isinstance(error, PrevdbError):
            sys.exit(error.exit_status)
        # Python flushes once more on exit, and would complain again of a closed pipe or full disk.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
