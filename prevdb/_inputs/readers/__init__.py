"""Opens sources of any supported kind as Tables."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import Path

from prevdb._errors import SettingNeededError
from prevdb._inputs.readers import presets
from prevdb._inputs.readers.delimited import read_delimited
from prevdb._inputs.readers.files import find_files, label_of
from prevdb._inputs.readers.fixed_values import with_fixed_values
from prevdb._inputs.readers.idle_settings import warn_idle, warn_of_other_kinds
from prevdb._inputs.readers.kinds import Kind, kind_of
from prevdb._inputs.readers.parquet import read_parquet
from prevdb._inputs.readers.patient_checks import DEATHS, PATIENTS
from prevdb._inputs.readers.patients import join_people
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.statistical import read_statistical
from prevdb._inputs.readers.table import Table
from prevdb._inputs.readers.time_zones import with_local_dates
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
    if not isinstance(source, Cases):
        return _open(reading, name, source, expected)
    sides = {kind: own for kind in (PATIENTS, DEATHS) if (own := getattr(source, kind.name))}
    expected = [*expected, *id_headers] if sides else expected
    opened, taken = {}, []
    for kind, own in sides.items():
        opened[kind] = _open_side(reading, f"{name}.{kind.name}", source, own, expected)
        taken += find_files(reading.folder, f"{name}.{kind.name}", own.path)
    tumours = _open(reading, name, source, expected, taken, source.time_zone)
    for kind, people in opened.items():
        tumours = join_people(reading, kind, source, tumours, people, expected, id_headers)
    return tumours


def _open_side(
    reading: Reading, section: str, cases: Cases, own: Source, expected: Collection[str]
) -> list[Table]:
    """Open a table that is joined to the tumours."""
    if own.codes or set(own.columns) - {"person_id"}:
        raise SettingNeededError(
            f"prevdb.toml: [{section}] maps only the column person_id. Move the rest to "
            "[cases.columns] and [cases.codes], which serve both tables."
        )
    update: dict[str, object] = {"columns": cases.columns | own.columns, "codes": cases.codes}
    if own.format not in ("auto", presets.PLAIN.name):
        warn_idle(reading, section, "format", "that of [cases] serves both tables")
        update["format"] = "auto"
    tables = _open(reading, section, own.model_copy(update=update), expected, (), cases.time_zone)
    if own.decimal is None:
        return tables
    return [replace(t, marks=dict.fromkeys(range(len(t.headers)), own.decimal)) for t in tables]


def _open(
    reading: Reading,
    name: str,
    source: Source,
    expected: Collection[str],
    taken: Collection[Path] = (),
    zone: str | None = None,
) -> list[Table]:
    if source.url is not None or source.query is not None:
        from prevdb._inputs.readers.database import read_database

        table = read_database(reading, name, source)
        warn_of_other_kinds(reading, name, source, ["database"])
        tables = [(table.file, table)]
    else:
        tables = _open_files(reading, name, source, expected, taken)
    tables = [(file, with_local_dates(reading, t, source, expected, zone)) for file, t in tables]
    return with_fixed_values(name, source.fixed, tables)


def _open_files(
    reading: Reading, name: str, source: Source, expected: Collection[str], taken: Collection[Path]
) -> list[tuple[str, Table]]:
    """Return each table with its file."""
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
    tables, kinds = [], set[str]()
    for kind, group in groupby(paths, lambda path: kind_of(path, label_of(reading, path))):
        if kind == "parquet":
            kinds.add(kind)
            for together in [[path] for path in group] if source.fixed else [list(group)]:
                tables += [(t.file, _with_mark(t, source)) for t in read_parquet(reading, together)]
            continue
        for path in group:
            special = presets.by_content(name, source, path) if kind == "text" else None
            kinds.add(special.name if special else kind)
            own = _open_file(reading, name, source, expected, path, kind)
            tables += [(label_of(reading, path), table) for table in own]
    warn_of_other_kinds(reading, name, source, kinds)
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
