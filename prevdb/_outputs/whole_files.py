"""Writes a file whole or not at all."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from prevdb._errors import InputError


def require_folder_of(path: Path) -> None:
    if not (folder := path.resolve().parent).is_dir():
        raise InputError(f"Cannot write {path}: there is no folder {folder}. Create it.")


@contextmanager
def draft_of(path: Path) -> Iterator[Path]:
    """Give a path to write to. It then replaces the file, and takes its mode."""
    require_folder_of(path)
    target = path.resolve()
    try:
        with TemporaryDirectory(dir=target.parent, prefix=".prevdb-") as scratch:
            draft = Path(scratch) / f"draft{path.suffix}"
            yield draft
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target)
    except (PermissionError, IsADirectoryError) as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Close it if it is open, or name another file."
        ) from None
