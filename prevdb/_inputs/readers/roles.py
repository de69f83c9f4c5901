"""Tells readers of typed files which of our columns a header will become."""

from collections.abc import Collection

from prevdb._inputs.values.text import header_key
from prevdb._settings.model import Source


def our_name(header: str, source: Source, expected: Collection[str]) -> str | None:
    """Return the column that is mapped to this header, or else its spelling in `expected`."""
    key = header_key(header)
    mapped = (name for name, own in source.columns.items() if own and header_key(own) == key)
    is_replaced = key in map(header_key, source.columns)
    named = (name for name in expected if not is_replaced and header_key(name) == key)
    return next(mapped, None) or next(named, None)


def holds_dates(header: str, source: Source, expected: Collection[str]) -> bool:
    name = header_key(our_name(header, source, expected) or "")
    return "date" in name or "datum" in name
