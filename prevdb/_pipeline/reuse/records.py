"""What a refresh notes of each step, so that the next can take it over."""

import io
import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import polars as pl
from duckdb import DuckDBPyConnection

from prevdb._database.quoting import identifier
from prevdb._database.session import Session
from prevdb._declarations.work import ResultWarning
from prevdb._messages import Count, Message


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
    """`records` are by step, and `kept` by table."""

    records: dict[str, Record] = field(default_factory=dict)
    kept: dict[str, KeptTable] = field(default_factory=dict)


def store_notes(sql: Session, notes: Notes) -> None:
    def as_json(record: Record) -> str:
        warnings = [
            each._replace(message=[_part(part) for part in each.message.parts])  # type: ignore[arg-type]
            for each in record.warnings
        ]
        return json.dumps([record.key, record.shares, warnings])

    rows = [{"step": name, "record": as_json(record)} for name, record in notes.records.items()]
    sql.store("internal.step_records", rows)
    sql.store(
        "internal.kept_tables", [{"name": n, **table._asdict()} for n, table in notes.kept.items()]
    )


def read_notes(connection: DuckDBPyConnection) -> Notes:
    notes = Notes()
    for name, text in connection.execute("FROM internal.step_records").fetchall():
        key, shares, rows = json.loads(text)
        warnings = [
            ResultWarning(analysis, kind, site, sex, Message(*map(_piece, parts)), is_urgent)
            for analysis, kind, site, sex, parts, is_urgent in rows
        ]
        spans = {table: Span(*span) for table, span in shares.items()}
        notes.records[name] = Record(key, spans, warnings)
    for name, *table in connection.execute("FROM internal.kept_tables").fetchall():
        notes.kept[name] = KeptTable(*table)
    return notes


def _part(part: str | Count) -> str | tuple[float, str]:
    return (float(part.n), part.style) if isinstance(part, Count) else part


def _piece(part: str | tuple[float, str]) -> str | Count:
    return part if isinstance(part, str) else Count(*part)
