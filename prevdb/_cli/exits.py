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

_SIGNAL_STATUS = 128


@contextmanager
def exit_statuses() -> Iterator[None]:
    """Leave a traceback only for what must be a fault in prevdb."""
    interrupted = 0

    def interrupt(number: int, _: object) -> NoReturn:
        nonlocal interrupted
        interrupted = _SIGNAL_STATUS + number
        # Unwinds as KeyboardInterrupt does, which Click would report as an ordinary failure.
        sys.exit(interrupted)

    for number in (signal.SIGINT, signal.SIGTERM):
        if signal.getsignal(number) is not signal.SIG_IGN:
            signal.signal(number, interrupt)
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
        if interrupted:
            sys.exit(interrupted)
        if not isinstance(error, PrevdbError | OSError):
            raise
        if not isinstance(error, BrokenPipeError):
            tell(f"Error: {error}")
        if isinstance(error, PrevdbError):
            sys.exit(error.exit_status)
        # Python flushes once more on exit, and would complain again of a closed pipe or full disk.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
