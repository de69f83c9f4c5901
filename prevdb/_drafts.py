"""Writes a file or folder whole or not at all: as a draft beside it, which then takes its place.

A replacement keeps the permissions of what it replaces. `is_private` decides those of something
new: its owner's alone, or whatever the folder usually gives.
"""

import logging
import os
import secrets
import shutil
import struct
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from prevdb import _windows
from prevdb._errors import InputError, InUseError

if TYPE_CHECKING:
    from filelock import BaseFileLock

_log = logging.getLogger("prevdb")
# Linux's form of an access list, version 2: everything for the owner, nothing for group or others.
_OWNER_ONLY = struct.pack("<I" + "HHi" * 3, 2, 0x01, 7, -1, 0x04, 0, -1, 0x20, 0, -1)


@contextmanager
def draft_of(path: Path, *, is_private: bool, like: Path | None = None) -> Iterator[Path]:
    """Give a path to write to, which then replaces the file. It leaves no lock file behind.

    With `like`, it gets that file's permissions, less any that the file it replaces lacked.
    """
    require_folder_of(path)
    target = path.resolve()
    scratch = target.parent / f".prevdb-{secrets.token_hex(8)}"
    try:
        with scratch_folder(scratch, is_private=is_private):
            draft = scratch / f"draft{path.suffix}"
            yield draft
            if like is None:
                put_in_place(draft, target, is_private=is_private)
            else:
                _give_access(draft, like, is_private=True)
                allowed = target.stat().st_mode if target.exists() else 0o666
                draft.chmod(draft.stat().st_mode & allowed & 0o666 | 0o600)
                draft.replace(target)
    except (PermissionError, IsADirectoryError) as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Close it if it is open, or name another file."
        ) from None


def require_folder_of(path: Path) -> None:
    if not (folder := path.resolve().parent).is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {folder}. Create it.")


def hidden_beside(target: Path, ending: str) -> Path:
    return target.with_name(f".{target.name}.{ending}")


def lock_of(target: Path) -> "BaseFileLock":
    from filelock import FileLock  # slow to import, and a query needs no lock

    return FileLock(hidden_beside(target, "lock"))


@contextmanager
def scratch_folder(path: Path, *, is_private: bool) -> Iterator[Path]:
    """Give an empty folder for drafts, without what a killed process left there, and remove it."""
    shutil.rmtree(path, ignore_errors=True)
    if is_private:
        make_private_folder(path)
    else:
        # On Windows a file keeps the access of the folder that it was made in.
        path.mkdir(mode=0o777 if _windows.IS_WINDOWS else 0o700)
    try:
        yield path
    finally:
        shutil.rmtree(path, ignore_errors=True)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Give a private folder among the system's temporary files, and remove it."""
    path = Path(tempfile.gettempdir()) / f"prevdb-{secrets.token_hex(8)}"
    with scratch_folder(path, is_private=True):
        yield path


def make_private_folder(path: Path) -> None:
    """Nobody else can enter it. On Linux its files are also born private, whatever the umask."""
    path.mkdir(mode=0o700)
    if hasattr(os, "setxattr"):
        with suppress(OSError):
            os.setxattr(path, "system.posix_acl_default", _OWNER_ONLY)


def put_in_place(draft: Path, target: Path, *, is_private: bool) -> None:
    """Replace the target with a file or folder from a scratch folder."""
    _give_access(draft, target, is_private)
    if not draft.is_dir():
        if _windows.IS_WINDOWS and target.exists():
            _windows.replace_keeping_access(draft, target)
        else:
            draft.replace(target)
        return
    # Two renames, so a reader may find no folder for an instant, but never a mixed one.
    old = draft.with_name(f"{draft.name}.replaced")
    try:
        if target.exists():
            target.rename(old)
        draft.rename(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)


@contextmanager
def in_use_if_refused(target: Path) -> Iterator[None]:
    """Windows refuses to move what a program has open."""
    try:
        yield
    except PermissionError:
        what = "a file in it" if target.is_dir() else "it"
        raise InUseError(
            f"{target} cannot be replaced while a program has {what} open. Close it there."
        ) from None


def copy_access(source: Path, copy: Path) -> None:
    """Keep the owner's choice of who may read: the group, the mode and any access list."""
    status = source.stat()
    if hasattr(os, "chown"):
        with suppress(OSError):
            os.chown(copy, status.st_uid, -1)
        with suppress(OSError):
            os.chown(copy, -1, status.st_gid)
        if copy.stat().st_gid != status.st_gid:
            # The same mode would open it to another group.
            _make_private(copy)
            _log.warning(
                f"The new file could not keep its group, that of {source.name}, so only its owner "
                "can read it."
            )
            return
    own = copy.stat()
    shutil.copystat(source, copy)
    os.utime(copy, ns=(own.st_atime_ns, own.st_mtime_ns))


def _give_access(draft: Path, target: Path, is_private: bool) -> None:
    for inside in draft.iterdir() if draft.is_dir() else ():
        _give_access(inside, target / inside.name, is_private)
    if target.exists():
        copy_access(target, draft)
    elif is_private:
        _make_private(draft)


def _make_private(path: Path) -> None:
    path.chmod(0o700 if path.is_dir() else 0o600)
