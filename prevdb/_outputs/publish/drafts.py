"""Lets one publisher at a time replace a file or folder, and only one that prevdb published."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from prevdb._database.building import DISK_ERRORS, disk_failure
from prevdb._database.swapping import patiently, swap_in
from prevdb._drafts import (
    hidden_beside,
    in_use_if_refused,
    lock_of,
    put_in_place,
    require_folder_of,
    scratch_folder,
)
from prevdb._outputs.project_files import refuse_project_file


@contextmanager
def replacing(
    path: Path, project: Path, refuse_other: Callable[[Path], None], *, is_database: bool = False
) -> Iterator[Path]:
    """Give the path of a draft that then replaces the target, unless that is someone else's."""
    refuse_project_file(path, project)
    target = path.resolve()
    require_folder_of(target)
    scratch = hidden_beside(target, "draft")
    draft = scratch / f"new{path.suffix}"

    def swap() -> None:
        if is_database:
            swap_in(draft, target, scratch, keep_previous=False, is_private=False)
        else:
            with in_use_if_refused(target):
                put_in_place(draft, target, is_private=False)

    try:
        with lock_of(target), scratch_folder(scratch, is_private=False):
            if target.exists():
                refuse_other(target)
            yield draft
            if target.exists():
                refuse_other(target)  # it may have been edited meanwhile
            patiently(swap)
    except DISK_ERRORS as error:
        raise disk_failure(error, target.parent, f"{target.name} is as it was.") from None
