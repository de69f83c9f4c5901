"""Opens files of any supported kind as Tables."""

import glob
from pathlib import Path

from prevdb._errors import InputError
from prevdb._inputs.readers.delimited import read_delimited
from prevdb._inputs.readers.parquet import read_parquet
from prevdb._inputs.readers.table import Table
from prevdb._settings.model import Source
from prevdb._storage.workspace import Workspace


def open_tables(workspace: Workspace, name: str, source: Source) -> list[Table]:
    if not source.path:
        raise InputError(f"prevdb.toml: [{name}] path is missing. Name the file to read.")
    return [_open(workspace, path) for path in find_files(workspace.folder, name, source.path)]


def find_files(folder: Path, name: str, patterns: list[str]) -> list[Path]:
    """Return each file that the paths or globs name, once."""
    files: list[Path] = []
    for pattern in patterns:
        path = folder / Path(pattern).expanduser()
        matches = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)  # noqa: PTH207
        found = [path] if path.is_file() else sorted(folder / match for match in matches)
        if not any(file.is_file() for file in found):
            raise InputError(
                f"No file matches {path}. Correct [{name}] path, which is relative to prevdb.toml."
            )
        files += [file.resolve() for file in found if file.is_file()]
    return list(dict.fromkeys(files))


def _open(workspace: Workspace, path: Path) -> Table:
    label = str(
        path.relative_to(workspace.folder) if path.is_relative_to(workspace.folder) else path
    )
    try:
        with path.open("rb") as file:
            is_parquet = file.read(4) == b"PAR1"
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None
    return read_parquet(workspace, path, label) if is_parquet else read_delimited(path, label)
