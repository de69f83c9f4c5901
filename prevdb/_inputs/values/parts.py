"""Takes apart a field that several columns hold."""

from collections import Counter
from dataclasses import replace

from prevdb._inputs.values.field import PART_SEPARATOR, Column


def parts_of(value: str, count: int) -> list[str]:
    """Columns that the file lacks are blank."""
    return [*value.split(PART_SEPARATOR), *[""] * count][:count]


def part_column(column: Column, index: int, name: str, header: str) -> Column:
    """Return one of the columns as a decoder would see it alone."""
    counts: Counter[str] = Counter()
    wholes = {}
    for value, n in column.counts.items():
        part = parts_of(value, index + 1)[index]
        counts[part] += n
        wholes[part] = value
    return replace(
        column,
        name=name,
        header=header,
        counts=counts,
        place=lambda part: column.place(wholes.get(part, part)),
    )
