"""Finds a release's file from its name, alike on every file system."""

import re
import unicodedata
from pathlib import Path

from prevdb._errors import InputError

_FOLDER, _SUFFIX = "releases", ".duckdb"
_NAME = re.compile(r"[^\W_]([\w .+-]{0,48}\w)?")
# Windows keeps these for devices, and DuckDB would take a file called internal for our schema.
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|internal) *(\..*)?", re.IGNORECASE)


def new_file(folder: Path, name: str) -> Path:
    """Return the file for a release, refusing a name that is taken or cannot be a file's."""
    name = unicodedata.normalize("NFC", name)
    if not _NAME.fullmatch(name):
        raise InputError(
            f"{name!r} cannot name a release. Use up to 50 letters and digits, with spaces or "
            ". _ + - between them, as in annual-2024."
        )
    if _RESERVED.fullmatch(name):
        raise InputError(f"The name {name!r} is reserved by Windows or DuckDB. Choose another.")
    if taken := _namesake(folder, name):
        raise InputError(
            f"There is already a release {taken.stem!r}, and a release is never overwritten. "
            "Choose another name."
        )
    return folder / _FOLDER / f"{name}{_SUFFIX}"


def existing_file(folder: Path, name: str) -> Path:
    if found := _namesake(folder, name):
        return found
    names = ", ".join(file.stem for file in release_files(folder))
    remedy = f"There are: {names}." if names else "Make one with `prevdb release NAME`."
    raise InputError(f"There is no release {name!r} in {folder / _FOLDER}. {remedy}")


def release_files(folder: Path) -> list[Path]:
    files = (folder / _FOLDER).glob(f"*{_SUFFIX}")
    return sorted(file for file in files if not file.name.startswith("."))


def _namesake(folder: Path, name: str) -> Path | None:
    alike = [file for file in release_files(folder) if _folded(file.stem) == _folded(name)]
    return min(alike, key=lambda file: file.stem != name, default=None)


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKD", name).casefold()
