"""Finds our columns among a source's headers, by the settings, our own names or a known format."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from prevdb._errors import InputError, SettingNeededError
from prevdb._inputs.readers import find_files, open_tables, presets
from prevdb._inputs.readers.fixed_values import fixed_header, fixed_hint
from prevdb._inputs.readers.kinds import kind_of
from prevdb._inputs.readers.presets import PLAIN, Preset
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table
from prevdb._inputs.staging.headers import described
from prevdb._inputs.staging.registries import with_distinct_ids
from prevdb._inputs.values.codes import CodeMap, means_no_value
from prevdb._inputs.values.text import header_key
from prevdb._settings.model import Source
from prevdb._settings.validation import suggestion


@dataclass(frozen=True)
class Input:
    """An opened input. `positions` says, for each table, where each of our columns is.

    `source` holds the user's settings, completed by the preset's codes and defaults.
    """

    name: str
    source: Source
    tables: Sequence[Table]
    positions: Sequence[dict[str, int]]
    preset: Preset = PLAIN

    @property
    def format(self) -> str:
        return self.preset.name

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

    def require_all(self, needed: Sequence[Sequence[str]]) -> None:
        """Name all that is missing at once. One column of each list will do."""
        missing = [alternatives for alternatives in needed if not self.has(*alternatives)]
        if not missing:
            return
        columns = [column for alternatives in missing for column in alternatives]
        lines = "".join(f'\n  {alternatives[0]} = "its header"' for alternatives in missing)
        remedy = (
            "Add them, or name the right ones" if missing[1:] else "Add it, or name the right one"
        )
        raise SettingNeededError(
            f"{self.file} has no column for {'; no column for '.join(map(self._named, missing))}. "
            f"{_described(self.tables[0], self.name, [*self._usual(columns), *columns])} "
            f"{remedy} in prevdb.toml:\n  [{self.name}.columns]{lines}{fixed_hint(self.name, columns)}"
        )

    def unknown_codes(self, column: str) -> Sequence[str]:
        """Return the codes that are declared to stand for no value."""
        return [
            code
            for meaning, codes in self.codes(column).items()
            if means_no_value(meaning)
            for code in codes
        ]

    def require(self, *alternatives: str) -> None:
        self.require_all([alternatives])

    def _usual(self, columns: Sequence[str]) -> list[str]:
        return [header for each in columns for header in self.preset.columns.get(each, [])]

    def _named(self, alternatives: Sequence[str]) -> str:
        usual = self._usual(alternatives)
        hint = f" ({self.preset.title} calls it {usual[0]!r})" if usual else ""
        return " or ".join(alternatives) + hint


def require_known_columns(name: str, source: Source, columns: Sequence[str]) -> None:
    tables_of_columns = {
        f"{name}.{key}": getattr(source, key) for key in ("columns", "codes", "fixed")
    }
    tables_of_columns |= {
        f"{name}.{key}.fixed": side.fixed for key, side in source if isinstance(side, Source)
    }
    for key, named in tables_of_columns.items():
        for column in named:
            if column not in columns:
                raise SettingNeededError(
                    f"prevdb.toml: [{key}] {column} is unknown. {suggestion(column, columns)}"
                )


def open_input(reading: Reading, name: str, source: Source, columns: Sequence[str]) -> Input:
    require_known_columns(name, source, columns)
    expected = [*columns, *filter(None, source.columns.values())]
    expected += presets.known_headers(name, source)
    ids = [
        header
        for preset in presets.candidates(name, source)
        for header in preset.columns.get("person_id", [])
    ]
    tables = open_tables(reading, name, source, expected, ids)
    opened = match_columns(name, source, tables, columns, _by_content(reading, name, source))
    if opened.preset.registry is None or not _is_preset_column(opened, "person_id"):
        return opened
    at = [found["person_id"] for found in opened.positions]
    return replace(opened, tables=with_distinct_ids(reading, opened.preset, opened.tables, at))


def match_columns(
    name: str,
    source: Source,
    tables: Sequence[Table],
    columns: Sequence[str],
    preset: Preset | None = None,
) -> Input:
    preset = preset or _common_preset(name, source, tables)
    positions = [_positions(table, name, source, columns, preset) for table in tables]
    for table, found in zip(tables, positions, strict=True):
        if differing := sorted(set(found) ^ set(positions[0])):
            raise SettingNeededError(
                f"Only one of {tables[0].file} and {table.file} has {', '.join(differing)}. "
                f"Give all the files of [{name}] the same columns, or give a file that lacks one "
                f"its value in [{name}.fixed]."
            )
    tables = [_merged(*pair, source, preset) for pair in zip(tables, positions, strict=True)]
    opened = Input(name, source, tables, positions, preset)
    codes = {key: codes for key, codes in preset.codes.items() if _is_preset_column(opened, key)}
    defaults = dict(preset.defaults)
    for header, own in preset.defaults_with.items():
        if any(preset.key(opened.header(column)) == header_key(header) for column in positions[0]):
            defaults |= own
    defaults = {key: value for key, value in defaults.items() if key not in source.model_fields_set}
    settings = source.model_copy(update={**defaults, "codes": {**codes, **source.codes}})
    return replace(opened, source=settings)


def _merged(table: Table, found: dict[str, int], source: Source, preset: Preset) -> Table:
    keys = [preset.key(header) for header in table.headers]
    texts = {}
    for column in preset.merged:
        usual = [keys.index(key) for key in map(header_key, preset.columns[column]) if key in keys]
        if usual[1:] and column in found and column not in source.columns:
            values = ", ".join(table.as_id(position) for position in usual)
            texts[found[column]] = f"coalesce({values})"
    return table.with_texts(texts)


def _by_content(reading: Reading, name: str, source: Source) -> Preset | None:
    """Return the format whose own reader has read every file, whatever their headers."""
    found = []
    for path in find_files(reading.folder, name, source.path):
        is_text = kind_of(path, path.name) == "text"
        found.append(presets.by_content(name, source, path) if is_text else None)
        if found[-1] is None or found[-1] is not found[0]:
            return None
    return found[0] if found else None


def _common_preset(name: str, source: Source, tables: Sequence[Table]) -> Preset:
    first, *others = (presets.by_headers(name, source, table.headers) for table in tables)
    for table, other in zip(tables[1:], others, strict=True):
        if other.name != first.name:
            raise SettingNeededError(
                f"{tables[0].file} looks like {first.title} and {table.file} like {other.title}, "
                f"so their codes may differ. Give all the files of [{name}] one format."
            )
    return first


def _is_preset_column(opened: Input, column: str) -> bool:
    """A format's codes hold for its own column, not for another that the user put in its place."""
    return opened.has(column) and all(
        opened.preset.knows(column, table.headers[found[column]])
        for table, found in zip(opened.tables, opened.positions, strict=True)
    )


def _positions(
    table: Table, name: str, source: Source, columns: Sequence[str], preset: Preset
) -> dict[str, int]:
    """A mapping wins over our own name, and that over the format's. "" leaves a column unread."""
    found = {}
    keys = [header_key(header) for header in table.headers]
    for column, header in source.columns.items():
        if header:
            position = _find(table, keys, header)
            if position is None:
                raise SettingNeededError(
                    f"{table.file} has no column {header!r}, which [{name}.columns] names for "
                    f"{column}. {_described(table, name, [header])} Correct prevdb.toml."
                )
            found[column] = position
    keys = [preset.key(header) for header in table.headers]
    for column in columns:
        if column not in source.columns:
            usual = preset.columns.get(column, [])
            for header in usual if preset.knows(column, column) and usual else [column, *usual]:
                position = _find(table, keys, header)
                # A format's flag may also be one of the user's breakdowns.
                taken = [at for own, at in found.items() if own != "found_at_autopsy"]
                if position is not None and position not in taken:
                    found[column] = position
                    break
    for column in columns:
        if fixed_header(column) in table.headers:
            if column in found:
                raise SettingNeededError(
                    f"{table.file} has its own {column}, in {table.headers[found[column]]!r}, and "
                    f"[{name}.fixed] gives it another. Name there only the files that lack it, or "
                    f'leave the column unread with {column} = "" in [{name}.columns].'
                )
            found[column] = table.headers.index(fixed_header(column))
    return found


def _find(table: Table, keys: Sequence[str], header: str) -> int | None:
    wanted = header_key(header)
    alike = [i for i, key in enumerate(keys) if key == wanted]
    matches = [i for i in alike if table.headers[i].strip() == header] or alike
    if len(matches) > 1:
        raise InputError(
            f"{table.file}: columns {matches[0] + 1} and {matches[1] + 1} are both called "
            f"{header!r}. Rename or remove one."
        )
    return matches[0] if matches else None


def _described(table: Table, name: str, wanted: Sequence[str]) -> str:
    return described(table.headers, wanted, holds_people=name.startswith("cases"))
