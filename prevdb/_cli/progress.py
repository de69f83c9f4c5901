"""Shows the log of a long command: with a spinner on a terminal, and as plain lines elsewhere."""

import logging
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from prevdb._cli.terminal import tell


@contextmanager
def showing_progress() -> Iterator[None]:
    logger = logging.getLogger("prevdb")
    with ExitStack() as stack:
        handler: logging.Handler = _PlainLines()
        if sys.stderr.isatty():
            # Rich takes long to import, and a scheduled run has no use for it.
            from prevdb._cli.spinner import spinner

            handler = stack.enter_context(spinner())
        stack.callback(logger.setLevel, logger.level)
        stack.callback(logger.removeHandler, handler)
        logger.setLevel(logging.INFO)
        logger.addHandler(handler)
        yield


class _PlainLines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        indent = "" if getattr(record, "step", False) else "  "
        tell(indent + record.getMessage())
