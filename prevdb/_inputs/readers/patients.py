"""Joins a table of patients to a table of tumours, and accounts for the patients."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from uuid import uuid4

import duckdb
import polars as pl

from prevdb._errors import InputError
from prevdb._inputs.readers.parquet import files_of
from prevdb._inputs.readers.roles import our_name
from prevdb._inputs.readers.table import Table
from prevdb._inputs.values.text import header_key
from prevdb._settings.model import Cases
from prevdb._storage.quoting import file_literal, literal
from prevdb._storage.workspace import Workspace

_log = logging.getLogger("prevdb")
_ID = "person_id"
_NO_ID = "no person id; fill it in"
_NO_PATIENT = "no patient has this person id; add them to [cases.patients]"


@dataclass(frozen=True)
class _Copy:
    """A table in a scratch file, with the further columns `row_id` and `id`."""

    table: Table
    key: int

    def places(self, workspace: Workspace, rows: Sequence[int]) -> list[tuple[str, int]]:
        lines = self.table.lines(rows)
        if self.table.has_line:
            query = f"SELECT line FROM {self.table.relation} WHERE row_id IN ? ORDER BY row_id"
            lines = workspace.frame(query, [rows])["line"].to_list()
        return list(zip(files_of(self.table, rows), lines, strict=True))


def join_patients(
    workspace: Workspace,
    source: Cases,
    tumours: Sequence[Table],
    patients: Sequence[Table],
    expected: Collection[str],
    id_headers: Sequence[str],
) -> list[Table]:
    assert source.patients
    named = [source.columns.get(_ID), source.patients.columns.get(_ID)]
    hints = [*filter(None, named), *id_headers]
    shared = _keys(tumours[0].headers) & _keys(patients[0].headers) & _keys(expected)
    tumour_copies, patient_copies = (
        [_copy(workspace, table, _key(table, section, own, hints, shared)) for table in tables]
        for tables, section, own in zip(
            (tumours, patients), ("cases", "cases.patients"), named, strict=True
        )
    )
    people = _stacked(patient_copies)
    _refuse_repeats(workspace, patient_copies, people)
    _account(workspace, patient_copies, people, tumour_copies)
    return [
        _joined(
            workspace,
            copy,
            replace(patient_copies[0].table, relation=people),
            patient_copies[0].key,
            source,
            expected,
        )
        for copy in tumour_copies
    ]


def _keys(headers: Collection[str]) -> set[str]:
    return {header_key(header) for header in headers} - {""}


def _key(table: Table, section: str, named: str | None, hints: list[str], shared: set[str]) -> int:
    keys = [header_key(header) for header in table.headers]
    for header in [named] if named else [_ID, *hints, *(shared if len(shared) == 1 else ())]:
        if keys.count(header_key(header)) == 1:
            return keys.index(header_key(header))
    raise InputError(
        f"{table.file} has no single column {named or _ID!r} by which to join patients and tumours. "
        f'Name the right one in prevdb.toml:\n  [{section}.columns]\n  person_id = "its header"'
    )


def _copy(workspace: Workspace, table: Table, key: int) -> _Copy:
    path = workspace.scratch / f"{uuid4().hex}.parquet"
    sql_type = _type(table, key)
    macro = "number_as_id" if sql_type.startswith(("DOUBLE", "FLOAT", "DECIMAL")) else "text_as_id"
    columns = ", ".join(f"c{position}" for position in range(len(table.headers)))
    try:
        workspace.run(
            f"COPY (SELECT row_number() OVER () AS row_id, {macro}(c{key}) AS id, {columns}, "
            f"{'line' if table.has_line else 'NULL'}::BIGINT AS line, "
            f"{'fault' if table.has_fault else 'NULL'}::VARCHAR AS fault "
            f"FROM {table.relation}) TO {literal(path)} (FORMAT parquet)"
        ).fetchall()
    except (duckdb.InvalidInputException, duckdb.ConversionException):
        if table.fallback is None:
            raise InputError(f"{table.file} is damaged or uneven. Export it again.") from None
        return _copy(workspace, table.fallback(), key)
    relation = f"read_parquet({file_literal(path)}, hive_partitioning = false)"
    return _Copy(replace(table, relation=relation, fallback=None), key)


def _type(table: Table, position: int) -> str:
    return table.types[position] if table.types else "VARCHAR"


def _stacked(copies: Sequence[_Copy]) -> str:
    first = copies[0].table
    for table in (copy.table for copy in copies):
        if [*map(header_key, table.headers), *table.types] != [
            *map(header_key, first.headers),
            *first.types,
        ]:
            raise InputError(
                f"{first.file} and {table.file} differ in their columns. Give all the files of "
                "[cases.patients] the same columns, in the same order."
            )
    parts = (
        f"SELECT {index} AS part, * REPLACE (coalesce(fault, CASE WHEN id IS NULL THEN "
        f"{literal(_NO_ID)} END) AS fault) FROM {copy.table.relation}"
        for index, copy in enumerate(copies)
    )
    return f"({' UNION ALL '.join(parts)})"


def _refuse_repeats(workspace: Workspace, copies: Sequence[_Copy], people: str) -> None:
    repeats = workspace.rows(
        f"WITH usable AS (SELECT part, row_id, id FROM {people} WHERE fault IS NULL) "
        "SELECT part, row_id FROM usable WHERE id = "
        "(SELECT min(id) FROM (SELECT id FROM usable GROUP BY id HAVING count(*) > 1)) "
        "ORDER BY ALL LIMIT 2"
    )
    if repeats:
        places = [copies[part].places(workspace, [row])[0] for part, row in repeats]
        raise InputError(
            f"{' and '.join(f'{file}, line {line}' for file, line in places)} have the same "
            f"{copies[0].table.headers[copies[0].key]!r}. List each patient once, or name the "
            "right column as person_id in [cases.patients.columns]."
        )


def _account(
    workspace: Workspace, copies: Sequence[_Copy], people: str, tumours: Sequence[_Copy]
) -> None:
    ids = " UNION ".join(f"SELECT id FROM {copy.table.relation}" for copy in tumours)
    outcomes = workspace.frame(
        "SELECT 'patients' AS input, CASE WHEN fault IS NOT NULL THEN 'rejected' "
        f"WHEN id IN ({ids}) THEN 'loaded' ELSE 'excluded' END AS outcome, "
        "CASE WHEN outcome = 'excluded' THEN 'no tumour' ELSE fault END AS reason, "
        f"count(*) AS n_rows FROM {people} GROUP BY ALL ORDER BY outcome != 'loaded', outcome, reason"
    )
    n_loaded, n_excluded, n_rejected = (
        outcomes.filter(outcome=outcome)["n_rows"].sum()
        for outcome in ("loaded", "excluded", "rejected")
    )
    file, n_read = copies[0].table.file, outcomes["n_rows"].sum()
    if not n_loaded:
        raise InputError(
            f"No person id of {file} is in {tumours[0].table.file}. Check person_id in "
            "[cases.columns] and [cases.patients.columns], and that neither file lost leading zeros."
        )
    workspace.store("row_accounting", outcomes)
    _log.info(
        f"patients: {n_read:,} rows read = {n_loaded:,} loaded + {n_excluded:,} excluded "
        f"+ {n_rejected:,} rejected"
    )
    if not n_rejected:
        return
    faults = workspace.frame(
        f"SELECT part, row_id, fault AS reason FROM {people} WHERE fault IS NOT NULL ORDER BY ALL"
    )
    places = [
        place
        for part in faults.partition_by("part")
        for place in copies[part["part"][0]].places(workspace, part["row_id"].to_list())
    ]
    rejected = pl.DataFrame(places, ["file", "line"], orient="row")
    workspace.store(
        "rejected_rows", rejected.with_columns(faults["reason"], input=pl.lit("patients"))
    )
    summary = f"{n_rejected:,} of the {n_read:,} rows of {file} are unusable"
    limit = workspace.settings.registry.max_rejected
    if n_rejected / n_read > limit:
        raise InputError(
            f"{summary}, more than max_rejected = {limit:g} allows. The first is {places[0][0]}, line "
            f"{places[0][1]}: {faults['reason'][0]}. Correct the file, or raise [registry] max_rejected."
        )
    workspace.warn("rejected_rows", f"{summary} and are left out. See rejected_rows.")


def _joined(
    workspace: Workspace,
    copy: _Copy,
    patients: Table,
    patient_key: int,
    source: Cases,
    expected: Collection[str],
) -> Table:
    tumours = copy.table
    join = (
        f"{tumours.relation} AS t LEFT JOIN (FROM {patients.relation} WHERE fault IS NULL) AS p "
        "ON t.id = p.id"
    )
    own = [(h, f"t.c{i}", _type(tumours, i)) for i, h in enumerate(tumours.headers)]
    own[copy.key] = (tumours.headers[copy.key], "t.id", "VARCHAR")
    added = []
    keys = [header_key(header) for header in tumours.headers]
    for position, header in enumerate(patients.headers):
        theirs = (header, f"p.c{position}", _type(patients, position))
        if position == patient_key:
            theirs = (header, "t.id", "VARCHAR")
        if not header_key(header) or header_key(header) not in keys:
            added.append(theirs)
            continue
        index = keys.index(header_key(header))
        ours = own[index]
        added += [(f"tumours.{header}", *ours[1:]), (f"patients.{header}", *theirs[1:])]
        left, right = (f"text_as_id({column[1]})" for column in (ours, theirs))
        row = workspace.value(f"SELECT min(t.row_id) FROM {join} WHERE {left} != {right}")
        if row is None:
            own[index] = (ours[0], f"coalesce({left}, {right})", "VARCHAR")
        elif name := our_name(header, source, expected):
            file, line = copy.places(workspace, [row])[0]
            raise InputError(
                f"{file}, line {line}, column {header!r} differs from the same column of "
                f"{patients.file}. Choose one in prevdb.toml:\n  [cases.columns]\n"
                f'  {name} = "patients.{header}"  # or "tumours.{header}"'
            )
        else:
            added.append(theirs)  # the name is then ambiguous, and refused if anything asks for it
    columns = own + added
    if header_key(_ID) not in _keys([header for header, *_ in columns]):
        columns.append((_ID, "t.id", "VARCHAR"))
    headers, values, types = zip(*columns, strict=True)
    relation = (
        f"(SELECT {', '.join(f'{value} AS c{i}' for i, value in enumerate(values))}, t.line, "
        f"coalesce(t.fault, CASE WHEN t.id IS NULL THEN {literal(_NO_ID)} WHEN p.id IS NULL "
        f"THEN {literal(_NO_PATIENT)} END) AS fault FROM {join} ORDER BY t.row_id)"
    )
    return replace(
        tumours,
        headers=headers,
        relation=relation,
        types=types,
        decimal=tumours.decimal or patients.decimal,
        has_fault=True,
    )
