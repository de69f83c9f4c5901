"""Replaces a file on Windows so that it keeps its access list. Tested only against a stand-in.

Python's own replace calls MoveFileExW, which leaves the new file with the access list that it was
made with. ReplaceFileW gives it that of the file that it replaces.
"""

import ctypes
import errno
import os
from contextlib import suppress
from pathlib import Path

IS_WINDOWS = os.name == "nt"
# Access denied, sharing and lock violations, and ReplaceFileW's three failures to rename.
_REFUSALS = {5, 32, 33, 1175, 1176, 1177}


def replace_keeping_access(draft: Path, target: Path) -> None:
    # Without a backup, a failure midway would lose the target.
    backup = _backup_of(target)
    backup.unlink(missing_ok=True)
    if code := _replace_file(target, draft, backup):
        restore_replaced(target)
        number = errno.EACCES if code in _REFUSALS else errno.EIO
        raise OSError(number, f"Windows error {code}", str(target))
    with suppress(OSError):
        backup.unlink()


def restore_replaced(target: Path) -> None:
    """ReplaceFileW renames twice. Put the old file back if it stopped between the two."""
    backup = _backup_of(target)
    with suppress(FileNotFoundError):
        if target.exists():
            backup.unlink()
        else:
            backup.rename(target)


def _backup_of(target: Path) -> Path:
    return target.with_name(f".{target.name}.replaced")


def _replace_file(target: Path, draft: Path, backup: Path) -> int:
    """Return Windows's error code, or 0. With no flags, it fails rather than lose the access list."""
    windows = vars(ctypes)
    kernel = windows["WinDLL"]("kernel32", use_last_error=True)
    is_done = kernel.ReplaceFileW(str(target), str(draft), str(backup), 0, None, None)
    return 0 if is_done else int(windows["get_last_error"]())
