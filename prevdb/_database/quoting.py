"""For the few places where SQL takes no parameter."""

import glob
from pathlib import Path


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def file_literal(path: Path) -> str:
    """Name exactly this file to a DuckDB reader, which would take [, * and ? for a glob."""
    return literal(glob.escape(str(path)))
