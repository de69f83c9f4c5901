"""Where Superset finds a publication. A server is not contacted: only Superset need reach it."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from uuid import NAMESPACE_URL, uuid5

from sqlalchemy import make_url
from sqlalchemy.exc import ArgumentError

from prevdb._database.connections import catalog_name
from prevdb._database.quoting import identifier
from prevdb._errors import InputError
from prevdb._outputs.publish import DEFAULT_SCHEMA, DUCKDB_SUFFIXES, POSTGRESQL
from prevdb._settings.urls import without_password

# On seeing this, Superset asks for the password, or keeps the one that it has.
_PASSWORD_MASK = "X" * 10
_TARGETS = "Give a URL such as postgresql://user@host/database, or a .duckdb file."
# Superset quotes a schema without escaping it, and may read braces as a template.
_UNSAFE_IN_SCHEMA = re.compile(r'["{}\\]')


@dataclass(frozen=True, kw_only=True)
class Source:
    # Tells this publication from every other. It lacks the user, who may change.
    place: str
    short_name: str
    uri: str
    schema: str
    extra: dict[str, Any]
    file: Path | None = None

    def uuid(self, name: str) -> str:
        """Give the same id each time, by which Superset knows what to update."""
        return str(uuid5(NAMESPACE_URL, f"prevdb:{self.place}#{name}"))

    def table(self, name: str) -> str:
        return name if self.file else f"{identifier(self.schema)}.{name}"


def source_at(target: str, schema: str | None) -> Source:
    try:
        without_password(target)
    except ValueError:
        raise InputError(
            "The target holds a password. Take it out: Superset asks for it when you import."
        ) from None
    if scheme := POSTGRESQL.match(target):
        url = f"postgresql+psycopg2://{target[scheme.end() :]}"
        return _on_server(url, DEFAULT_SCHEMA if schema is None else schema)
    if "://" in target or Path(target).suffix.lower() not in DUCKDB_SUFFIXES:
        raise InputError(f"Superset cannot read that kind of target. {_TARGETS}")
    if schema is not None:
        raise InputError("Only a PostgreSQL target has a schema. Leave it out.")
    return _in_file(Path(target).expanduser().absolute())


def _on_server(text: str, schema: str) -> Source:
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise InputError(f"Cannot read the target as a URL. {_TARGETS}") from None
    if not (url.username and url.database):
        raise InputError(f"The URL must name the database, and Superset's user. {_TARGETS}")
    _require_plain(schema, "schema")
    host = url.host or url.query.get("host", "")
    port = url.port or url.query.get("port", 5432)
    return Source(
        place=f"{host}:{port}/{url.database}/{schema}",
        short_name=url.database if schema == DEFAULT_SCHEMA else schema,
        uri=url.set(password=_PASSWORD_MASK).render_as_string(hide_password=False),
        schema=schema,
        extra={},
    )


def _in_file(path: Path) -> Source:
    if not path.is_file():
        raise InputError(f"There is no publication at {path}. Run `prevdb publish` first.")
    if "?" in str(path) or not str(path).isprintable():
        raise InputError(f"Superset cannot take {str(path)!r} as a URL. Publish to a plainer path.")
    _require_plain(path.stem, "file name")
    return Source(
        place=str(path.resolve()),
        short_name=path.stem,
        uri=f"duckdb:///{path}",
        schema=f"{catalog_name(path)}.main",
        extra={"engine_params": {"connect_args": {"read_only": True}}},
        file=path,
    )


def _require_plain(name: str, kind: str) -> None:
    if not name or not name.isprintable() or _UNSAFE_IN_SCHEMA.search(name):
        raise InputError(
            f"Superset would misread the {kind} {name!r}. Publish under one without double "
            "quotes, braces or backslashes."
        )
