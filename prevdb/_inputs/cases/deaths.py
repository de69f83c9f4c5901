"""Who is dead, by a table of deaths; and whose cancer was found only after death."""

from collections.abc import Sequence
from dataclasses import replace

from prevdb._inputs.readers.patients import LISTED_AS_DEAD
from prevdb._inputs.staging.columns import Input
from prevdb._inputs.values.codes import coded
from prevdb._inputs.values.field import Column, Decode, Field
from prevdb._inputs.values.parts import part_column, parts_of

AFTER_DEATH = ("death_certificate_only", "found_at_autopsy")
_FLAGS = {"yes": (True,), "no": (False,)}
_USUAL_CODES = {"yes": ["1"], "no": ["0"]}


def with_listed_deaths(cases: Input) -> Input:
    """Whoever is listed is dead, so a death that lacks its date cannot pass for a life."""
    if LISTED_AS_DEAD not in cases.tables[0].headers:
        return cases
    cases.require("death_date", "death_year")
    tables, positions = [], []
    for table, found in zip(cases.tables, cases.positions, strict=True):
        listed = table.headers.index(LISTED_AS_DEAD)
        at = found.get("vital_status", listed)
        otherwise = "'alive'" if at == listed else f"c{at}::VARCHAR"
        tables.append(table.with_texts({at: f"coalesce(c{listed}, {otherwise})"}))
        positions.append(found | {"vital_status": at})
    return replace(cases, tables=tables, positions=positions)


def found_after_death(cases: Input, breakdowns: Sequence[str]) -> Field:
    """Either flag says that the person never lived with the diagnosis.

    A breakdown may be named as the second, as version 0.1 allowed. Its values may then be anything.
    """
    columns = tuple(name for name in AFTER_DEATH if name not in map(str.lower, breakdowns))

    def decoder(column: Column) -> Decode:
        flags = {
            index: coded(_FLAGS, cases.codes(name) or _USUAL_CODES)(
                part_column(column, index, name, cases.header(name))
            )
            for index, name in enumerate(columns)
            if cases.has(name)
        }

        def decode(value: str) -> tuple[bool]:
            parts = parts_of(value, len(columns))
            # Most registries fill in an autopsy only where there was one.
            given = (index for index in reversed(flags) if index == 0 or parts[index])
            return (any(flags[index](parts[index])[0] for index in given),)

        return decode

    name = AFTER_DEATH[0]
    return Field(name, columns, {name: "BOOLEAN"}, decoder, (False,))
