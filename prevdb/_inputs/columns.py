"""Finds our columns among a source's headers."""

from collections.abc import Sequence
from dataclasses import dataclass

from prevdb._errors import InputError
from prevdb._inputs.readers import open_tables
from prevdb._inputs.readers.table import Table
from prevdb._inputs.values.codes import CodeMap
from prevdb._inputs.values.text import header_key
from prevdb._settings.model import Source
from prevdb._settings.validation import suggestion
from prevdb._storage.workspace import Workspace

_MOST_HEADERS_SHOWN = 40


@dataclass(frozen=True)
class Input:
    """An opened input. `positions` says, for each table, where each of our columns is."""

    name: str
    source: Source
    tables: Sequence[Table]
    positions: Sequence[dict[str, int]]

    @property
    def file(self) -> str:
        more = len(self.tables) - 1
        return self.tables[0].file + (f" (and {more} more)" if more else "")

    def has(self, *columns: str) -> bool:
        return any(column in self.positions[0] for column in columns)

    def header(self, column: str) -> str:
        position = self.positions[0].get(column)
        return column if position is None else self.tables[0].headers[position]

    def codes(self, column: str) -> CodeMap:
        return self.source.codes.get(column, {})

    def require(self, *alternatives: str) -> None:
        if not self.has(*alternatives):
            raise InputError(
                f"{self.file} has no column for {' or '.join(alternatives)}. {_listed(self.tables[0])} "
                f"Name the right one in prevdb.toml:\n  [{self.name}.columns]\n"
                f'  {alternatives[0]} = "its header"'
            )


def open_input(workspace: Workspace, name: str, source: Source, columns: Sequence[str]) -> Input:
    for key, named in (("columns", source.columns), ("codes", source.codes)):
        for column in named:
            if column not in columns:
                raise InputError(
                    f"prevdb.toml: [{name}.{key}] {column} is unknown. {suggestion(column, columns)}"
                )
    return match_columns(name, source, open_tables(workspace, name, source), columns)


def match_columns(
    name: str, source: Source, tables: Sequence[Table], columns: Sequence[str]
) -> Input:
    positions = [_positions(table, name, source, columns) for table in tables]
    for table, found in zip(tables, positions, strict=True):
        if differing := sorted(set(found) ^ set(positions[0])):
            raise InputError(
                f"Only one of {tables[0].file} and {table.file} has {', '.join(differing)}. "
                f"Give all the files of [{name}] the same columns."
            )
    return Input(name, source, tables, positions)


def _positions(table: Table, name: str, source: Source, columns: Sequence[str]) -> dict[str, int]:
    """A mapping wins over a header of our own name, and mapping to "" leaves a column unread."""
    found = {}
    for column, header in source.columns.items():
        if header:
            position = _find(table, header)
            if position is None:
                raise InputError(
                    f"{table.file} has no column {header!r}, which [{name}.columns] names for "
                    f"{column}. {_listed(table)} Correct prevdb.toml."
                )
            found[column] = position
    for column in columns:
        if column not in source.columns:
            position = _find(table, column)
            if position is not None and position not in found.values():
                found[column] = position
    return found


def _find(table: Table, header: str) -> int | None:
    alike = [i for i, own in enumerate(table.headers) if header_key(own) == header_key(header)]
    matches = [i for i in alike if table.headers[i].strip() == header] or alike
    if len(matches) > 1:
        raise InputError(
            f"{table.file}: columns {matches[0] + 1} and {matches[1] + 1} are both called "
            f"{header!r}. Rename or remove one."
        )
    return matches[0] if matches else None


def _listed(table: Table) -> str:
    # A file without a header row would otherwise put a person's record in the log.
    if sum(any(c.isdigit() for c in header) for header in table.headers) > len(table.headers) / 3:
        return "Its first row may be data: the file needs a header row."
    shown = ", ".join(repr(header[:60]) for header in table.headers[:_MOST_HEADERS_SHOWN])
    return f"Its columns are {shown}{' …' if len(table.headers) > _MOST_HEADERS_SHOWN else ''}."
