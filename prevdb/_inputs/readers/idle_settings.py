"""Names the settings that an input gives no chance to act.

They cannot change a figure, and earlier releases took them, so they are named and not refused.
"""

from collections.abc import Collection

from prevdb._inputs.readers.reading import Reading
from prevdb._settings.model import Source

_NEEDS = {
    "sheet": "a workbook",
    "separator": "delimited text",
    "encoding": "text, a Stata, SAS or SPSS file, or a PostgreSQL database in SQL_ASCII",
}
# What each kind of source takes, and each format that has a reader of its own.
_TAKES = {
    "text": ("separator", "encoding"),
    "workbook": ("sheet",),
    "parquet": (),
    "naaccr": (),
    "seerstat": ("separator", "encoding"),
    "eurostat": ("separator", "encoding"),
}


def warn_idle(reading: Reading, table: str, key: str, reason: str) -> None:
    reading.warn("idle_setting", f"[{table}] {key} has no effect: {reason}. Remove it.")


def warn_of_other_kinds(
    reading: Reading, name: str, source: Source, kinds: Collection[str]
) -> None:
    """A database's reader sees to `encoding` itself."""
    taken = {key for kind in kinds for key in _TAKES.get(kind, ("encoding",))}
    for key, need in _NEEDS.items():
        if getattr(source, key) is not None and key not in taken:
            warn_idle(reading, name, key, f"it is for {need}")


def warn_if_sourceless(reading: Reading, name: str, source: Source) -> None:
    """For an input that has built-in content, and so needs no path."""
    if not (source.path or source.url or source.query):
        for key, about in Source.model_fields.items():
            if getattr(source, key) != about.default:
                warn_idle(reading, name, key, f"[{name}] names no file")
