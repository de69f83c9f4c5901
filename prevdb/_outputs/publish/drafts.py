"""Gives one publisher at a time a place beside a file or folder to prepare its replacement."""

import shutil
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock

from prevdb._database.building import DISK_ERRORS, disk_failure
from prevdb._database.swapping import patiently, swap_in
from prevdb._outputs.project_files import refuse_project_file
from prevdb._outputs.whole_files import require_folder_of


@contextmanager
def scratch_beside(target: Path) -> Iterator[Path]:
    require_folder_of(target)
    scratch = target.with_name(f".{target.name}.draft")
    try:
        with FileLock(target.with_name(f".{target.name}.lock")):
            shutil.rmtree(scratch, ignore_errors=True)
            scratch.mkdir()
            try:
                yield scratch
            finally:
                shutil.rmtree(scratch, ignore_errors=True)
    except DISK_ERRORS as error:
        raise disk_failure(error, target.parent, f"{target.name} is as it was.") from None


@contextmanager
def replacing(path: Path, project: Path, refuse_other: Callable[[Path], None]) -> Iterator[Path]:
    """Give the path of a draft that then replaces the file, unless that is someone else's."""
    refuse_project_file(path, project)
    target = path.resolve()
    with scratch_beside(target) as scratch:
        draft = scratch / f"draft{path.suffix}"
        if target.exists():
            refuse_other(target)
        yield draft
        is_new, usual_mode = not target.exists(), draft.stat().st_mode
        if not is_new:
            refuse_other(target)  # it may have been edited meanwhile
        patiently(lambda: swap_in(draft, target, scratch, keep_previous=False))
        if is_new:
            target.chmod(usual_mode)  # unlike the project's database, it is meant for others
