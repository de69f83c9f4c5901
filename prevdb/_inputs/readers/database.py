"""A query on a source database, streamed inside a read-only transaction."""

import codecs
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

import sqlalchemy as sa

from prevdb._errors import InputError, SettingNeededError
from prevdb._inputs.readers.idle_settings import warn_idle
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.spool import spool_values
from prevdb._inputs.readers.table import Table
from prevdb._settings.model import Source
from prevdb._settings.urls import PASSWORD_VARIABLE, safe_summary, without_password

_ROWS_PER_FETCH = 10_000
_FILE_DATABASES = ("sqlite", "duckdb")
_SET_READ_ONLY = "SET TRANSACTION READ ONLY"
_NOT_IN_ENCODING = "22021"  # PostgreSQL's character_not_in_repertoire
_READ_ONLY = {
    "sqlite": "PRAGMA query_only = ON",
    **dict.fromkeys(("postgresql", "mysql", "mariadb", "oracle"), _SET_READ_ONLY),
}


def read_database(reading: Reading, name: str, source: Source) -> Table:
    if not source.url or not source.query or source.path:
        raise InputError(f"prevdb.toml: [{name}] needs either path, or both url and query.")
    engine = _engine(_url(reading, name, source.url), name)
    label = f"the [{name}] query"
    try:
        connection = engine.connect()
    except (sa.exc.SQLAlchemyError, TypeError, ValueError) as error:
        raise InputError(
            f"Cannot connect to the database of [{name}]: {_reason(error)}. Check [{name}] url, "
            f"and the password in the environment variable {PASSWORD_VARIABLE}."
        ) from None
    try:
        if statement := _READ_ONLY.get(engine.dialect.name):
            connection.exec_driver_sql(statement)
        _use_encoding(reading, name, source, connection)
        # Without parameters, the driver leaves colons and percent signs alone.
        options = {"no_parameters": True, "stream_results": True}
        result = connection.exec_driver_sql(source.query, execution_options=options)
        rows = (row for batch in result.partitions(_ROWS_PER_FETCH) for row in batch)
        table = spool_values(reading, label, list(result.keys()), rows, source.decimal)
        reading.query_hashes[label] = reading.sql.value(
            f"SELECT md5(concat(?, sum(hash(spooled)))) FROM {table.relation} spooled",
            [repr(table.headers)],
        )
        return table
    except (sa.exc.SQLAlchemyError, UnicodeDecodeError) as error:
        state = getattr(getattr(error, "orig", None), "sqlstate", None)
        if state == _NOT_IN_ENCODING or isinstance(error, UnicodeDecodeError):
            raise SettingNeededError(
                f"The text of the [{name}] query is not {source.encoding or 'UTF-8'}. A database in "
                "SQL_ASCII does not know its own encoding, so state it under "
                f'[{name}], such as encoding = "cp1252".'
            ) from None
        raise InputError(
            f"The [{name}] query failed: {_reason(error)}. Give one SELECT that changes nothing."
        ) from None
    finally:
        with suppress(sa.exc.SQLAlchemyError):
            connection.close()  # which rolls back


def _use_encoding(reading: Reading, name: str, source: Source, connection: sa.Connection) -> None:
    """SQL_ASCII passes bytes on as they were stored. Any other database converts its own text."""
    if source.encoding is None:
        return
    if (
        connection.dialect.name != "postgresql"
        or connection.exec_driver_sql("SHOW server_encoding").scalar() != "SQL_ASCII"
    ):
        warn_idle(reading, name, "encoding", "the database knows its own")
        return
    try:
        own = codecs.lookup(source.encoding).name.replace("cp", "win")
        connection.execute(sa.select(sa.func.set_config("client_encoding", own, True)))
    except (LookupError, sa.exc.DataError):
        raise InputError(
            f"prevdb.toml: [{name}] encoding {source.encoding!r} is not one that PostgreSQL knows. "
            'Give one such as "cp1252" or "latin1".'
        ) from None


def _url(reading: Reading, name: str, text: str) -> sa.URL:
    try:
        without_password(text)
    except ValueError as error:
        raise InputError(f"prevdb.toml: [{name}] url: {error}.") from None
    try:
        url = sa.make_url(text)
    except (sa.exc.ArgumentError, ValueError):
        raise InputError(
            f"prevdb.toml: [{name}] url is not a URL such as postgresql://user@host/database."
        ) from None
    if url.drivername in ("postgresql", "postgres"):
        url = url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() not in _FILE_DATABASES:
        return url.set(password=os.environ.get(PASSWORD_VARIABLE) or None)
    path = (reading.folder / Path(url.database or "").expanduser()).resolve()
    if path == reading.own_database:
        raise InputError(
            f"prevdb.toml: [{name}] url names the project's own database. Name the source."
        )
    if not path.is_file():
        raise InputError(
            f"There is no file {path}. Correct [{name}] url, which is relative to prevdb.toml."
        )
    return url.set(database=str(path))


def _engine(url: sa.URL, name: str) -> sa.Engine:
    arguments: dict[str, Any] = {}
    if url.get_backend_name() == "duckdb":
        arguments = {"read_only": True, "config": {"autoinstall_known_extensions": False}}
    elif url.get_backend_name() == "postgresql" and "client_encoding" not in url.query:
        # A database in SQL_ASCII would otherwise answer in bytes.
        arguments = {"client_encoding": "utf8"} if "psycopg" in url.drivername else {}
    try:
        return sa.create_engine(url, poolclass=sa.NullPool, connect_args=arguments)
    except (ImportError, sa.exc.NoSuchModuleError):
        is_ours = url.drivername == "postgresql+psycopg"
        remedy = (
            "In prevdb's source folder, run: pip install '.[postgres]'"
            if is_ours
            else "Install it, or correct the url."
        )
        raise InputError(
            f"[{name}] url needs a driver for {url.drivername}, which is not installed. {remedy}"
        ) from None
    except (sa.exc.ArgumentError, ValueError) as error:
        raise InputError(f"prevdb.toml: [{name}] url: {_reason(error)}.") from None


def _reason(error: Exception) -> str:
    if isinstance(error, sa.exc.DataError):
        # The database's own message quotes the value, which may identify a person.
        return f"a value could not be converted ({type(error.orig).__name__})"
    return safe_summary(getattr(error, "orig", None) or error)
