"""Finds the files that a section's paths, folders and globs name."""

import glob
from pathlib import Path

from prevdb._errors import InputError, SettingNeededError
from prevdb._inputs.readers.reading import Reading
from prevdb._settings.file import FILE_NAME

# What Excel, editors and Spark leave beside the data.
_LITTER = (".", "~$", "_SUCCESS", "_metadata", "_common_metadata", "_started_", "_committed_")
_NEVER_DATA = (".duckdb", ".wal", ".crc", ".sas7bcat")


def find_files(folder: Path, name: str, patterns: list[str]) -> list[Path]:
    """Return each file once. A file that is named outright is never skipped."""
    files: list[Path] = []
    for pattern in patterns:
        relative = Path(pattern).expanduser()
        path = folder / relative
        if path.is_file():
            files.append(path.resolve())
            continue
        if (path / "_delta_log").is_dir():
            raise InputError(
                f"{path} is a Delta table, whose folder also holds deleted rows. Export it as Parquet."
            )
        wanted = f"{glob.escape(str(relative))}/**" if path.is_dir() else str(relative)
        matches = glob.glob(wanted, root_dir=folder, recursive=True)  # noqa: PTH207
        found = [(folder / match).resolve() for match in sorted(matches) if _is_data(folder, match)]
        if not found:
            raise SettingNeededError(
                f"No file matches {path}. Correct [{name}] path, which is relative to prevdb.toml."
            )
        files += found
    # A SEER*Stat dictionary and its data file are one input.
    partners = {_stem(file) for file in files if file.suffix.lower() != ".dic"}
    return [
        file
        for file in dict.fromkeys(files)
        if file.suffix.lower() != ".dic" or _stem(file) not in partners
    ]


def label_of(reading: Reading, path: Path) -> str:
    return str(path.relative_to(reading.folder) if path.is_relative_to(reading.folder) else path)


def _is_data(folder: Path, match: str) -> bool:
    path = folder / match
    return (
        path.is_file()
        and not path.name.startswith(_LITTER)
        and path.name not in (FILE_NAME, "Thumbs.db", "desktop.ini")
        and path.suffix.lower() not in _NEVER_DATA
        and "_temporary" not in Path(match).parts
    )


def _stem(path: Path) -> Path:
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).with_suffix("")
