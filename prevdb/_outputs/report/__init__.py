"""The report: one HTML file with its styles, charts and tables, which needs no network."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from prevdb._errors import InputError
from prevdb._outputs.protection import refuse_project_file
from prevdb._outputs.report.contents import read_report
from prevdb._outputs.report.page import render
from prevdb._settings.file import database_path
from prevdb._settings.validation import load_settings
from prevdb._storage.connections import open_current

_FILE_NAME = "report.html"


def write_report(folder: Path, output: Path | None) -> Path:
    path = output or folder / _FILE_NAME
    refuse_project_file(path, folder)
    if path.resolve().suffix.lower() not in (".html", ".htm"):
        raise InputError(
            f"The report is a web page, so end the name {path} in .html. For a PDF, print it from "
            "a browser."
        )
    if not path.resolve().parent.is_dir():
        raise InputError(f"Cannot write {path}: there is no such folder. Create it.")
    min_count = load_settings(folder).publish.min_count
    with open_current(database_path(folder)) as connection:
        report = read_report(connection, folder, min_count)
    _write_whole(render(report), path)
    return path.absolute()


def _write_whole(text: str, path: Path) -> None:
    target = path.resolve()
    try:
        with TemporaryDirectory(dir=target.parent, prefix=".prevdb-") as scratch:
            draft = Path(scratch, _FILE_NAME)
            draft.write_text(text, encoding="utf-8")
            if target.is_file():
                shutil.copymode(target, draft)
            draft.replace(target)
    except (PermissionError, IsADirectoryError) as error:
        raise InputError(
            f"Cannot write {path}: {error.strerror}. Close it if it is open, or name another file."
        ) from None
