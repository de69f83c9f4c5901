"""A private place for what DuckDB cannot keep in memory, which may be case rows.

Left alone, DuckDB spills to .tmp in the working folder, for anyone to read.
"""

import atexit
import os
import secrets
import shutil
import tempfile
from functools import cache
from pathlib import Path

from prevdb._drafts import make_private_folder


def spill_folder() -> str:
    """Name a folder that DuckDB makes when it needs it, and removes when the database closes.

    Its parent lasts as long as the process, because a cursor may outlive its connection.
    """
    try:
        if not _folder_of(os.getpid()).is_dir():  # cleared away under a long-running program
            _folder_of.cache_clear()
        return str(_folder_of(os.getpid()) / secrets.token_hex(8))
    except OSError:
        return ""  # DuckDB then keeps to memory


@cache
def _folder_of(process: int) -> Path:
    folder = Path(tempfile.gettempdir()) / f"prevdb-spill-{secrets.token_hex(8)}"
    make_private_folder(folder)
    atexit.register(_remove, folder, process)
    return folder


def _remove(folder: Path, process: int) -> None:
    if os.getpid() == process:
        shutil.rmtree(folder, ignore_errors=True)
