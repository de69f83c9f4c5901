"""Opens sources of any supported kind as Tables."""

from collections.abc import Collection, Sequence
from itertools import groupby
from pathlib import Path

from prevdb._errors import SettingNeededError
from prevdb._inputs.readers import presets
from prevdb._inputs.readers.delimited import read_delimited
from prevdb._inputs.readers.files import find_files, label_of
from prevdb._inputs.readers.kinds import Kind, kind_of
from prevdb._inputs.readers.parquet import read_parquet
from prevdb._inputs.readers.patients import join_patients
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.statistical import read_statistical
from prevdb._inputs.readers.table import Table
from prevdb._settings.model import Cases, Source

__all__ = ["find_files", "open_tables"]


def open_tables(
    reading: Reading,
    name: str,
    source: Source,
    expected: Collection[str] = (),
    id_headers: Sequence[str] = (),
) -> list[Table]:
    """`expected` are headers that the input may have; `id_headers` are those of a person's id."""
    if not isinstance(source, Cases) or source.patients is None:
        return _open(reading, name, source, expected)
    patients, section = source.patients, f"{name}.patients"
    if patients.codes or set(patients.columns) - {"person_id"}:
        raise SettingNeededError(
            f"prevdb.toml: [{section}] maps only the column person_id. Move the rest to "
            f"[{name}.columns] and [{name}.codes], which serve both tables."
        )
    mapped = {"columns": source.columns | patients.columns, "codes": source.codes}
    expected = [*expected, *id_headers]
    people = _open(reading, section, patients.model_copy(update=mapped), expected)
    taken = find_files(reading.folder, section, patients.path)
    tumours = _open(reading, name, source, expected, taken)
    return join_patients(reading, source, tumours, people, expected, id_headers)


def _open(
    reading: Reading,
    name: str,
    source: Source,
    expected: Collection[str],
    taken: Collection[Path] = (),
) -> list[Table]:
    if source.url is not None or source.query is not None:
        from prevdb._inputs.readers.database import read_database

        return [read_database(reading, name, source)]
    if not source.path:
        raise SettingNeededError(f"prevdb.toml: [{name}] path is missing. Name the file to read.")
    paths = find_files(reading.folder, name, source.path)
    paths = [path for path in paths if path != reading.own_database]
    if not paths:
        raise SettingNeededError(
            f"prevdb.toml: [{name}] path names the project's own database. Name the source."
        )
    # One workbook may hold both patients and tumours.
    paths = [path for path in paths if path not in taken] or paths
    tables = []
    for kind, group in groupby(paths, lambda path: kind_of(path, label_of(reading, path))):
        if kind == "parquet":
            tables += [_with_mark(each, source) for each in read_parquet(reading, list(group))]
        else:
            for path in group:
                tables += _open_file(reading, name, source, expected, path, kind)
    return tables


def _with_mark(table: Table, source: Source) -> Table:
    """Write typed numbers as the input's text files do, since all are decoded together."""
    if source.decimal != ",":
        return table
    positions = filter(table.is_fractional, range(len(table.headers)))
    return table.with_texts({at: f"replace(number_as_id(c{at}), '.', ',')" for at in positions})


def _open_file(
    reading: Reading,
    name: str,
    source: Source,
    expected: Collection[str],
    path: Path,
    kind: Kind,
) -> list[Table]:
    label = label_of(reading, path)
    if kind == "workbook":
        from prevdb._inputs.readers.workbook import read_workbook

        return read_workbook(reading, name, path, label, source, expected)
    if kind != "text":
        return [read_statistical(reading, kind, path, label, source, expected)]
    if reader := presets.special_reader(name, source, path):
        return [reader(reading, path, label, source)]
    return [read_delimited(reading, path, label, source, expected)]
