"""Writes the protected result views to a server, a file or a folder, whole or not at all."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from prevdb._declarations.analysis import Analysis
from prevdb._errors import InputError
from prevdb._outputs.publish.duckdb_file import publish_duckdb
from prevdb._outputs.publish.parquet import publish_parquet
from prevdb._outputs.publish.publication import Opener
from prevdb._outputs.publish.xlsx import publish_workbook
from prevdb._outputs.results import Results
from prevdb._settings.urls import without_password

DEFAULT_SCHEMA = "prevdb"
POSTGRESQL = re.compile(r"postgres(ql)?(\+\w+)?://", re.IGNORECASE)
DUCKDB_SUFFIXES = (".duckdb", ".ddb", ".db")
_OTHER_SERVER = re.compile(r"://|^\w{2,}:|^(host|dbname|user|service)\s*=")
_TARGETS = (
    "Give a URL such as postgresql://user@host/database, a .duckdb or .xlsx file, or a folder for "
    "Parquet files, ending in /."
)


def publish(
    results: Results,
    target: str | os.PathLike[str],
    schema: str | None,
    analyses: Sequence[Analysis],
) -> None:
    text = os.fspath(target)
    opener = Opener(results, analyses)
    try:
        without_password(text)
    except ValueError:
        raise InputError(
            "The target holds a password, which others can see in a command. Take it out, and set "
            "the environment variable PREVDB_PUBLISH_PASSWORD."
        ) from None
    if scheme := POSTGRESQL.match(text):
        _to_postgres(f"postgresql://{text[scheme.end() :]}", schema, opener)
    elif _OTHER_SERVER.search(text) or not text.strip():
        raise InputError(f"Cannot publish to that kind of target. {_TARGETS}")
    elif schema is not None:
        raise InputError("Only a PostgreSQL target has a schema. Leave it out.")
    else:
        _to_path(text, results.folder, opener)


def _to_postgres(url: str, schema: str | None, opener: Opener) -> None:
    try:
        from prevdb._outputs.publish.postgres import publish_to_postgres
    except ImportError:
        raise InputError(
            "Publishing to PostgreSQL needs psycopg. In prevdb's source folder, run: "
            "pip install '.[postgres]'"
        ) from None
    publish_to_postgres(url, DEFAULT_SCHEMA if schema is None else schema, opener)


def _to_path(text: str, folder: Path, opener: Opener) -> None:
    path = Path(text).expanduser()
    suffix = path.suffix.lower()
    if text.endswith(("/", os.sep)) or path.is_dir() or not suffix:
        publish_parquet(path, folder, opener)
    elif suffix in DUCKDB_SUFFIXES:
        publish_duckdb(path, folder, opener)
    elif suffix == ".xlsx":
        publish_workbook(path, folder, opener)
    else:
        raise InputError(f"Cannot tell what to write to {path}. {_TARGETS}")
