"""Writes text that may come from a user's files without letting it steer the terminal."""

import os
import re
import shlex
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path

_WARNINGS_SHOWN = 5
# Control characters other than the line feed, and the marks that reorder text.
_CONTROLS = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def visible(text: str) -> str:
    """Return the text with its control characters spelled out, as in \\x1b."""
    return _CONTROLS.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def tell(message: str) -> None:
    """Write progress, a warning or an error, which never go among the results."""
    print(visible(message), file=sys.stderr, flush=True)


def tell_warnings(warnings: Sequence[str], folder: Path) -> None:
    for warning in warnings[:_WARNINGS_SHOWN]:
        tell(f"Warning: {warning}")
    if (n_more := len(warnings) - _WARNINGS_SHOWN) > 0:
        tell(f"... and {n_more:,} more. To see them all: prevdb status{project_argument(folder)}")


def write_data(lines: Iterable[str]) -> None:
    """Write results: exactly to a file or pipe, and harmlessly to a terminal."""
    sys.stdout.writelines(map(visible, lines) if sys.stdout.isatty() else lines)


def sql_command(folder: Path, query: str) -> str:
    """Return a command that runs one of our own queries, ready to paste into a shell."""
    return f'prevdb sql{project_argument(folder)} "{query}"'


def project_argument(folder: Path) -> str:
    if folder == Path.cwd():
        return ""
    path = short_path(folder)
    return f' -p "{path}"' if os.name == "nt" else f" -p {shlex.quote(path)}"


def short_path(path: Path) -> str:
    return str(path.relative_to(Path.cwd()) if path.is_relative_to(Path.cwd()) else path)
