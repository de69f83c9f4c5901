"""What a refresh notes of each step, so that the next can take it over."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import duckdb
import numpy as np
import polars as pl
import scipy
from duckdb import DuckDBPyConnection

from prevdb._database.quoting import identifier
from prevdb._database.session import Session
from prevdb._declarations.work import ResultWarning
from prevdb._messages import Count, Message
from prevdb._pipeline.fingerprint import program_hash


class Span(NamedTuple):
    """The rows that a step added to a shared table."""

    first: int
    n_rows: int


class Record(NamedTuple):
    key: str | None
    shares: Mapping[str, Span]
    warnings: list[ResultWarning]


class KeptTable(NamedTuple):
    """A temporary table: each column's name and type, and its rows as an Arrow file."""

    columns: str
    content: bytes

    @classmethod
    def of(cls, connection: DuckDBPyConnection, name: str) -> "KeptTable":
        rows, content = connection.sql(f"FROM temp.main.{name}"), io.BytesIO()
        columns = zip(rows.columns, rows.types, strict=True)
        rows.pl().write_ipc(content, compression="lz4")
        return cls(", ".join(f"{identifier(n)} {kind}" for n, kind in columns), content.getvalue())

    def restore(self, sql: Session, name: str) -> None:
        sql.connection.execute(f"CREATE TEMP TABLE {name} ({self.columns})")
        sql.created.add(name)
        sql.store(name, pl.read_ipc(self.content))


@dataclass
class Notes:
    """`records` and `fits` are by step, and `kept` by table."""

    records: dict[str, Record] = field(default_factory=dict)
    kept: dict[str, KeptTable] = field(default_factory=dict)
    fits: dict[str, dict[str, bytes]] = field(default_factory=dict)


def store_notes(sql: Session, notes: Notes) -> None:
    def as_json(record: Record) -> str:
        warnings = [
            each._replace(message=[_part(part) for part in each.message.parts])  # type: ignore[arg-type]
            for each in record.warnings
        ]
        return json.dumps([record.key, record.shares, warnings])

    rows = [
        {"step": name, "program": _program(), "record": as_json(record)}
        for name, record in notes.records.items()
    ]
    sql.store("internal.step_records", rows)
    sql.store(
        "internal.kept_tables", [{"name": n, **table._asdict()} for n, table in notes.kept.items()]
    )
    fits = [
        {"step": step, "checksum": checksum, "content": own[checksum]}
        for step, own in notes.fits.items()
        for checksum in sorted(own)
    ]
    sql.store("internal.kept_fits", fits)


def read_notes(connection: DuckDBPyConnection) -> Notes | None:
    """Return None unless they were taken by this very program."""
    notes, query = Notes(), "SELECT step, record FROM internal.step_records WHERE program = ?"
    if not (records := connection.execute(query, [_program()]).fetchall()):
        return None
    for name, text in records:
        key, shares, rows = json.loads(text)
        warnings = [
            ResultWarning(analysis, kind, site, sex, Message(*map(_piece, parts)), is_urgent)
            for analysis, kind, site, sex, parts, is_urgent in rows
        ]
        spans = {table: Span(*span) for table, span in shares.items()}
        notes.records[name] = Record(key, spans, warnings)
    for name, *table in connection.execute("FROM internal.kept_tables").fetchall():
        notes.kept[name] = KeptTable(*table)
    for step, checksum, content in connection.execute("FROM internal.kept_fits").fetchall():
        notes.fits.setdefault(step, {})[checksum] = content
    return notes


def _program() -> str:
    return " ".join([program_hash(), *(each.__version__ for each in (duckdb, np, pl, scipy))])


def _part(part: str | Count) -> str | tuple[float, str]:
    return (float(part.n), part.style) if isinstance(part, Count) else part


def _piece(part: str | tuple[float, str]) -> str | Count:
    return part if isinstance(part, str) else Count(*part)
