"""Keeps an output from replacing a file that the project needs."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from prevdb._errors import InputError
from prevdb._settings.file import (
    DEFAULT_DATABASE,
    FILE_NAME,
    SECRET_FILE,
    database_path,
    read_settings_file,
    read_text,
)


def refuse_project_file(path: Path, folder: Path, earlier_settings: Any = None) -> None:
    """Refuse the database, an input, and a new file that an input's pattern would pick up."""
    target = path.resolve()
    try:
        database, texts = database_path(folder), list(_texts(read_settings_file(folder)))
    except InputError:  # a release is read whatever has become of the settings
        database, texts = folder / DEFAULT_DATABASE, _quoted_texts(folder / FILE_NAME)
        texts += _texts(earlier_settings)
    if _is_same_file(target, database):
        raise InputError(f"{path} is the project's database. Name another file.")
    if _is_same_file(target, (folder / SECRET_FILE).resolve()):
        raise InputError(f"{path} is the secret that counts are rounded by. Name another file.")
    # Any text in the settings may be a path, so inputs of every kind are covered.
    for text in texts:
        if _names(folder, text, target):
            raise InputError(
                f'{path} is an input of this project: {FILE_NAME} reads "{text}". '
                "Name another file."
            )


def _quoted_texts(file: Path) -> list[str]:
    try:
        return re.findall(r"""(?<=["'])[^"'\n]+""", read_text(file))
    except (OSError, InputError):
        return []


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)


def _names(folder: Path, text: str, target: Path) -> bool:
    try:
        pattern = Path(text).expanduser()
        if _is_same_file(target, (folder / pattern).resolve()):
            return True
        if not any(wildcard in text for wildcard in "*?["):
            return False
        root = Path(pattern.anchor) if pattern.is_absolute() else folder
        pattern = pattern.relative_to(pattern.anchor)
        if any(_is_same_file(target, file.resolve()) for file in root.glob(str(pattern))):
            return True
        if target.is_relative_to(root) and _fits(target.relative_to(root), pattern):
            return True  # even in a folder that is yet to be made
        parents = root.glob(str(pattern.parent)) if pattern.parent.parts else [root]
        return target.match(pattern.name) and any(p.resolve() == target.parent for p in parents)
    except (OSError, RuntimeError, ValueError):  # the text is not a path
        return False


def _fits(path: Path, pattern: Path) -> bool:
    return len(path.parts) == len(pattern.parts) and path.match(str(pattern))


def _is_same_file(one: Path, other: Path) -> bool:
    return one == other or (one.exists() and other.exists() and one.samefile(other))
