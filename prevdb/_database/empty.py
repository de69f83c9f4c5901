"""The empty database that every build starts from. Making it is a good part of a small refresh.

It holds no user data, so it is kept in the user's cache folder, which can be deleted at any time.
"""

import hashlib
import os
import struct
import zlib
from contextlib import suppress
from pathlib import Path
from tempfile import NamedTemporaryFile

import duckdb

from prevdb._database.connections import attach_for_writing, in_memory
from prevdb._database.schema import add_comments, create_tables, create_views_and_macros
from prevdb._resources import PACKAGE, ROOT

_HEADER_SIZE = 4096
_IDENTIFIER = slice(124, 140)
_MOST_KEPT = 20
_WRITABLE_BY_OTHERS = 0o022
_in_this_process: list[bytes] = []


def write_empty_database(path: Path) -> None:
    if not _in_this_process:
        _in_this_process.append(_cached_or_made(path))
    path.write_bytes(_in_this_process[0])
    renew_identifier(path)


def renew_identifier(path: Path) -> None:
    """DuckDB refuses another database's log by a random identifier, which copies must not share.

    Its place and the header's checksum are fixed by the storage version that we write.
    """
    with path.open("r+b") as file:
        header = bytearray(file.read(_HEADER_SIZE))
        header[_IDENTIFIER] = os.urandom(len(header[_IDENTIFIER]))
        checksum = 5381
        for (word,) in struct.iter_unpack("<Q", header[8:]):
            checksum ^= word * 0xBF58476D1CE4E5B9 % 2**64
        file.seek(0)
        file.write(struct.pack("<Q", checksum) + header[8:])


def _cached_or_made(path: Path) -> bytes:
    entry = _cache_entry()
    if entry is None:
        return _make(path)
    # The zlib format has a checksum, so a damaged entry is made anew.
    with suppress(OSError, zlib.error), entry.open("rb") as file:
        if _is_private(os.fstat(file.fileno())):
            return zlib.decompress(file.read())
    content = _make(path)
    with suppress(OSError):
        _keep(content, entry)
    return content


def _make(path: Path) -> bytes:
    with in_memory() as connection:
        attach_for_writing(connection, path, "build", has_log=False)
        connection.execute("USE build; BEGIN")
        create_tables(connection)
        create_views_and_macros(connection)
        add_comments(connection)
        connection.execute("COMMIT; CHECKPOINT build")
    return path.read_bytes()


def _cache_entry() -> Path | None:
    """Return None if there is no cache folder that this user alone can write to."""
    chosen = os.environ.get("LOCALAPPDATA" if os.name == "nt" else "XDG_CACHE_HOME")
    try:
        caches = Path(chosen) if chosen else Path.home() / ".cache"
        if not caches.is_absolute():
            return None
        folder = caches / "prevdb" / "empty"
        # One level at a time, so that nothing is made in a home that is missing or another's.
        for each in (caches, folder.parent, folder):
            if not each.exists() and _is_owned(each.parent.stat()):
                each.mkdir(mode=0o700, exist_ok=True)
        if not _is_private(folder.stat()):
            return None
    except (OSError, RuntimeError):
        return None
    return folder / f"{_recipe_hash()}.zlib"


def _recipe_hash() -> str:
    digest = hashlib.sha256(duckdb.__version__.encode())
    sources = (
        ROOT.glob("sql/**/*.sql"),
        ROOT.glob("schema/**/*.*"),
        PACKAGE.glob("_database/*.py"),
    )
    for files in sources:
        for file in sorted(files):
            digest.update(hashlib.sha256(file.read_bytes()).digest())
    return digest.hexdigest()


def _keep(content: bytes, entry: Path) -> None:
    with NamedTemporaryFile(dir=entry.parent, delete=False) as draft:
        draft.write(zlib.compress(content, 1))
    Path(draft.name).replace(entry)
    for old in sorted(entry.parent.iterdir(), key=os.path.getmtime)[:-_MOST_KEPT]:
        old.unlink()


def _is_private(status: os.stat_result) -> bool:
    return _is_owned(status) and (os.name == "nt" or not status.st_mode & _WRITABLE_BY_OTHERS)


def _is_owned(status: os.stat_result) -> bool:
    # Windows has no such owner, and keeps LOCALAPPDATA private itself.
    return os.name == "nt" or status.st_uid == os.geteuid()
