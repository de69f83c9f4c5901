"""Registry formats, each described by a file in schema/presets.

A file has a `title` and a table per input, with any of the keys of `Preset`.
"""

import codecs
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

from prevdb._errors import SettingNeededError
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.table import Table
from prevdb._inputs.readers.text import open_bytes
from prevdb._inputs.values.codes import CodeMap
from prevdb._inputs.values.text import header_key
from prevdb._resources import ROOT, built_in
from prevdb._settings.model import Source
from prevdb._settings.validation import suggestion

Reader = Callable[[Reading, Path, str, Source], Table]
_OPENING_BYTES = 16_384
_TEXT_SUFFIXES = (".txt", ".csv", ".tsv", ".gz")


@dataclass(frozen=True)
class Preset:
    """What a format says about one input."""

    name: str
    title: str
    recognise: Sequence[Sequence[str]] = ()  # a table with all of any one list is of this format
    columns: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the best header first
    merged: Sequence[str] = ()  # columns whose blanks are filled from their other headers
    codes: Mapping[str, CodeMap] = field(default_factory=dict)
    defaults: Mapping[str, Any] = field(default_factory=dict)  # settings of the input
    # Other defaults, by a header whose being read calls for them.
    defaults_with: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    header_prefix: str = ""  # a regular expression for what may stand before a header
    registry: Mapping[str, Any] | None = None  # see registries.py
    reader: str = ""  # module:function under readers/, for files that match `opening`
    opening: str = ""  # a regular expression on a file's first text
    companion: str = ""  # the suffix of a file beside the data that may match `opening` instead
    options: Mapping[str, Any] = field(default_factory=dict)  # for the reader alone

    def key(self, header: str) -> str:
        return header_key(re.sub(f"^(?:{self.header_prefix})", "", header.strip()))

    def knows(self, column: str, header: str) -> bool:
        """Say whether the header is this format's own for the column."""
        return self.key(header) in map(header_key, self.columns.get(column, [column]))


PLAIN = Preset("table", "a table")


@cache
def presets(name: str) -> dict[str, Preset]:
    """Return the formats that describe an input, such as 'cases'."""
    found = {}
    for path in sorted((ROOT / "schema" / "presets").glob("*.toml")):
        data = built_in(f"presets/{path.stem}")
        if name in data:
            shared = {key: value for key, value in data.items() if not isinstance(value, dict)}
            found[path.stem] = Preset(path.stem, **shared | data[name])
    return found


def candidates(name: str, source: Source) -> list[Preset]:
    """Return the presets that the source's `format` allows."""
    known = presets(name)
    if source.format == "auto":
        return list(known.values())
    if source.format != PLAIN.name and source.format not in known:
        raise SettingNeededError(
            f"prevdb.toml: [{name}] format {source.format!r} is unknown. "
            + suggestion(source.format, ["auto", PLAIN.name, *known])
        )
    return [known[source.format]] if source.format in known else []


def known_headers(name: str, source: Source) -> list[str]:
    return [
        header
        for preset in candidates(name, source)
        for headers in (*preset.columns.values(), *preset.recognise)
        for header in headers
    ]


def by_headers(name: str, source: Source, headers: Iterable[str]) -> Preset:
    """Return the format that is set, or else the one with the longest list of headers present."""
    allowed, headers = candidates(name, source), list(headers)
    if source.format != "auto":
        return allowed[0] if allowed else PLAIN
    best, most = PLAIN, 0
    for preset in allowed:
        keys = set(map(preset.key, headers))
        for required in preset.recognise:
            if len(required) > most and keys.issuperset(map(header_key, required)):
                best, most = preset, len(required)
    return best


def by_content(name: str, source: Source, path: Path) -> Preset | None:
    """Return the format whose own reader the file needs."""
    special = [preset for preset in candidates(name, source) if preset.reader]
    text = _opening(path) if special else ""
    for preset in special:
        if re.search(preset.opening, text) or companion(preset, path):
            return preset
    return None


def special_reader(name: str, source: Source, path: Path) -> Reader | None:
    preset = by_content(name, source, path)
    if preset is None:
        return None
    module, function = preset.reader.split(":")
    reader: Reader = getattr(import_module(f"prevdb._inputs.readers.{module}"), function)
    return reader


def companion(preset: Preset, path: Path) -> Path | None:
    """Return the file that describes a text file, as export.dic does export.txt.gz."""
    if not preset.companion or path.suffix.lower() not in _TEXT_SUFFIXES:
        return None
    while path.suffix:
        for suffix in (preset.companion, preset.companion.upper()):
            beside = path.with_suffix(suffix)
            if beside.is_file() and re.search(preset.opening, _opening(beside)):
                return beside
        path = path.with_suffix("")
    return None


def _opening(path: Path) -> str:
    if not path.is_file():
        return ""
    with open_bytes(path, path.name) as stream:
        start = stream.read(_OPENING_BYTES)
    is_wide = start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return start.decode("utf-16" if is_wide else "utf-8-sig", errors="replace")
