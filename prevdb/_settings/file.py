"""Reads prevdb.toml as plain data. Queries need no more than this, so it imports nothing heavy."""

import codecs
import tomllib
from pathlib import Path
from typing import Any

from prevdb._errors import InputError, LineTooLongError

FILE_NAME = "prevdb.toml"
DEFAULT_DATABASE = "registry.duckdb"
SECRET_FILE = ".prevdb-secret"


def read_text(path: Path) -> str:
    """Read a file that someone wrote in an editor."""
    try:
        with path.open("rb") as file:
            is_utf16 = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
        lines = []
        with path.open(encoding="utf-16" if is_utf16 else "utf-8-sig", newline="") as text:
            while line := text.readline(LineTooLongError.LIMIT + 1):
                lines.append(line)
                if len(line) > LineTooLongError.LIMIT:
                    raise LineTooLongError.at(path, len(lines))
        return "".join(lines)
    except (FileNotFoundError, NotADirectoryError):
        raise
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it as UTF-8.") from None


def read_settings_file(folder: Path) -> dict[str, Any]:
    path = folder / FILE_NAME
    try:
        return tomllib.loads(read_text(path))
    except (FileNotFoundError, NotADirectoryError):
        raise InputError(
            f"There is no {FILE_NAME} in {folder}. Name the project's folder with --project, "
            "start one with `prevdb init`, or try `prevdb demo`."
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path} is not valid TOML: {error}. Text needs quotes, and a Windows path needs "
            "single quotes or forward slashes."
        ) from None


def database_path(folder: Path) -> Path:
    name = read_settings_file(folder).get("database", DEFAULT_DATABASE)
    if not isinstance(name, str) or not Path(name).name:
        raise InputError(
            f'{FILE_NAME}: database must be a file name, such as "{DEFAULT_DATABASE}".'
        )
    # DuckDB names a database after its file, and these names would hide a schema or a catalog.
    if Path(name).name.split(".")[0].lower() in {"internal", "main", "temp", "system"}:
        raise InputError(f"{FILE_NAME}: DuckDB reserves the name of {name!r}. Choose another.")
    return (folder / Path(name).expanduser()).resolve()


def held_build_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.held")
