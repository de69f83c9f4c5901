"""Keeps people apart where a format's ids are unique only within a registry.

A preset's `registry` has the `headers` that may name the registry, the `length` of the part of a
value that does, and `is_pooled` if even one file usually holds several registries.
"""

from collections.abc import Sequence

from prevdb._inputs.readers.presets import Preset
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table
from prevdb._inputs.values.text import header_key
from prevdb._messages import of_things


def with_distinct_ids(
    reading: Reading, preset: Preset, tables: Sequence[Table], ids: Sequence[int]
) -> Sequence[Table]:
    """Put the registry before each id, if there are several. `ids` are the id columns' positions."""
    assert preset.registry is not None
    registries = [_registry_sql(preset, table) for table in tables]
    if not any(registries):
        if len(tables) > 1 or preset.registry.get("is_pooled"):
            remedy = "".join(f", or add {name!r}" for name in preset.registry["headers"][:1])
            reading.warn(
                "ids_across_registries",
                f"{tables[0].file} names no registry, so rows with one id are taken as one person. "
                f"If several registries numbered their own patients, make the ids unique{remedy}.",
            )
        return tables
    named = [(table, sql or "''") for table, sql in zip(tables, registries, strict=True)]
    seen = {
        name
        for table, sql in named
        for (name,) in table.peek(reading, f"DISTINCT {sql}", "WHERE fault IS NULL")
    }
    if len(seen) < 2:
        return tables
    reading.warn(
        "ids_across_registries",
        f"The cases come from {of_things(len(seen))} registries{', one unnamed' * ('' in seen)}, "
        f"and each numbers its own patients in the {preset.title} format. So person_id is written "
        "registry:id, and a person known to two registries counts twice.",
    )
    return [
        table.with_texts({at: f"{registry} || ':' || {table.as_id(at)}"})
        for (table, registry), at in zip(named, ids, strict=True)
    ]


def _registry_sql(preset: Preset, table: Table) -> str | None:
    assert preset.registry is not None
    keys = [preset.key(header) for header in table.headers]
    for key in map(header_key, preset.registry["headers"]):
        if key in keys:
            # A spreadsheet may have dropped the leading zeros from one file and not another.
            text = f"ltrim(trim(coalesce(c{keys.index(key)}::VARCHAR, '')), '0')"
            length = preset.registry.get("length")
            return f"left({text}, {length})" if length else text
    return None
