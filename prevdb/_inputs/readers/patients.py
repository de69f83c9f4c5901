"""Joins a table of patients, or of deaths, to a table of tumours."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

from prevdb._database.quoting import literal
from prevdb._errors import SettingNeededError
from prevdb._inputs.readers.keyed import Keyed, keyed_copy, type_of
from prevdb._inputs.readers.patient_checks import DEATHS, Side, account_patients, refuse_repeats
from prevdb._inputs.readers.patient_origins import patient_origins
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.roles import our_name
from prevdb._inputs.readers.table import Table
from prevdb._inputs.values.text import header_key
from prevdb._settings.model import Cases

_ID = "person_id"
_NO_ID = "no person id; fill it in"
_NO_PATIENT = "no patient has this person id; add them to [cases.patients]"
# The header of a column that is "dead" for those in the table of deaths, and else blank.
LISTED_AS_DEAD = "listed in [cases.deaths]"


def join_people(
    reading: Reading,
    side: Side,
    source: Cases,
    tumours: Sequence[Table],
    patients: Sequence[Table],
    expected: Collection[str],
    id_headers: Sequence[str],
) -> list[Table]:
    named = [source.columns.get(_ID), getattr(source, side.name).columns.get(_ID)]
    hints = [*filter(None, named), *id_headers]
    shared = _keys(tumours[0].headers) & _keys(patients[0].headers) & _keys(expected)
    tumour_copies, patient_copies = (
        [keyed_copy(reading, table, _key(table, section, own, hints, shared)) for table in tables]
        for tables, section, own in zip(
            (tumours, patients), ("cases", side.section), named, strict=True
        )
    )
    people = _stacked(side, patient_copies, source, expected)
    refuse_repeats(reading, side, patient_copies, people)
    account_patients(reading, side, patient_copies, people, tumour_copies)
    stacked, key = replace(patient_copies[0].table, relation=people), patient_copies[0].key
    origins = partial(patient_origins, reading, side.name, tumour_copies, patient_copies, people)
    return [
        replace(_joined(reading, side, copy, stacked, key, source, expected), origins=origins)
        for copy in tumour_copies
    ]


def _keys(headers: Collection[str]) -> set[str]:
    return {header_key(header) for header in headers} - {""}


def _key(table: Table, section: str, named: str | None, hints: list[str], shared: set[str]) -> int:
    keys = [header_key(header) for header in table.headers]
    for header in [named] if named else [_ID, *hints, *(shared if len(shared) == 1 else ())]:
        if keys.count(header_key(header)) == 1:
            return keys.index(header_key(header))
    raise SettingNeededError(
        f"{table.file} has no single column {named or _ID!r} by which to join the tables. "
        f'Name the right one in prevdb.toml:\n  [{section}.columns]\n  person_id = "its header"'
    )


def _stacked(side: Side, copies: Sequence[Keyed], source: Cases, expected: Collection[str]) -> str:
    """A death may have a row per cause, so one that adds nothing that is read `is_copy`."""
    first = copies[0].table
    for table in (copy.table for copy in copies):
        if [*map(header_key, table.headers), *table.types] != [
            *map(header_key, first.headers),
            *first.types,
        ]:
            raise SettingNeededError(
                f"{first.file} and {table.file} differ in their columns. Give all the files of "
                f"[{side.section}] the same columns, in the same order."
            )
    parts = (
        f"SELECT {index} AS part, * REPLACE (coalesce(fault, CASE WHEN id IS NULL THEN "
        f"{literal(_NO_ID)} END) AS fault) FROM {copy.table.relation}"
        for index, copy in enumerate(copies)
    )
    is_copy = "false"
    if side is DEATHS:
        read = [
            f"c{position}"
            for position, header in enumerate(first.headers)
            if our_name(header, source, expected) or _is_chosen(header, source)
        ]
        alike = ", ".join(["id", "fault", *read])
        is_copy = f"row_number() OVER (PARTITION BY {alike} ORDER BY part, row_id) > 1"
    return f"(SELECT *, {is_copy} AS is_copy FROM ({' UNION ALL '.join(parts)}))"


def _joined(
    reading: Reading,
    side: Side,
    copy: Keyed,
    patients: Table,
    patient_key: int,
    source: Cases,
    expected: Collection[str],
) -> Table:
    tumours = copy.table
    join = (
        f"{tumours.relation} AS t LEFT JOIN (FROM {patients.relation} WHERE fault IS NULL "
        "AND NOT is_copy) AS p ON t.id = p.id"
    )
    own = [(h, f"t.c{i}", type_of(tumours, i)) for i, h in enumerate(tumours.headers)]
    own[copy.key] = (tumours.headers[copy.key], "t.id", "VARCHAR")
    added = []
    keys = [header_key(header) for header in tumours.headers]
    for position, header in enumerate(patients.headers):
        theirs = (header, f"p.c{position}", type_of(patients, position))
        if position == patient_key:
            theirs = (header, "t.id", "VARCHAR")
        if not header_key(header) or header_key(header) not in keys:
            added.append(theirs)
            continue
        index = keys.index(header_key(header))
        ours = own[index]
        if header_key(f"tumours.{header}") not in keys:
            added.append((f"tumours.{header}", *ours[1:]))
        added.append((f"{side.name}.{header}", *theirs[1:]))
        left, right = (f"text_as_id({column[1]})" for column in (ours, theirs))
        row = reading.sql.value(f"SELECT min(t.row_id) FROM {join} WHERE {left} != {right}")
        if row is None:
            own[index] = (ours[0], f"coalesce({left}, {right})", "VARCHAR")
        elif (name := our_name(header, source, expected)) and not _is_chosen(header, source):
            file, line = copy.places(reading, [row])[0]
            raise SettingNeededError(
                f"{file}, line {line}, column {header!r} differs from the same column of "
                f"{patients.file}. Choose one in prevdb.toml:\n  [cases.columns]\n"
                f'  {name if name.islower() else "OUR_NAME"} = "{side.name}.{header}"'
                f'  # or "tumours.{header}"'
            )
        else:
            added.append(theirs)  # the name is then ambiguous, and refused if anything asks for it
    columns = own + added
    if header_key(_ID) not in _keys([header for header, *_ in columns]):
        columns.append((_ID, "t.id", "VARCHAR"))
    if side is DEATHS:
        columns.append((LISTED_AS_DEAD, "CASE WHEN p.id IS NOT NULL THEN 'dead' END", "VARCHAR"))
    headers, values, types = zip(*columns, strict=True)
    their_marks = {f"p.c{position}": mark for position, mark in patients.marks.items()}
    marks = {at: their_marks[value] for at, value in enumerate(values) if value in their_marks}
    unmatched = "NULL" if side is DEATHS else literal(_NO_PATIENT)
    relation = (
        f"(SELECT {', '.join(f'{value} AS c{i}' for i, value in enumerate(values))}, t.line, "
        f"coalesce(t.fault, CASE WHEN t.id IS NULL THEN {literal(_NO_ID)} WHEN p.id IS NULL "
        f"THEN {unmatched} END) AS fault FROM {join} ORDER BY t.row_id)"
    )
    return replace(
        tumours,
        headers=headers,
        relation=relation,
        types=types,
        decimal=tumours.decimal or patients.decimal,
        has_fault=True,
        marks={**tumours.marks, **marks},
    )


def _is_chosen(header: str, source: Cases) -> bool:
    choices = [f"{table}.{header}" for table in ("tumours", "patients", "deaths")]
    return bool(_keys(choices) & _keys(source.columns.values()))
