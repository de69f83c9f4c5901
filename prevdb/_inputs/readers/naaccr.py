"""Streams NAACCR XML as a row per tumour, keeping only the items that are needed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import IO
from xml.parsers import expat

from prevdb._errors import InputError, LineTooLongError, SettingNeededError
from prevdb._inputs.readers.limits import MAX_FIELD_LENGTH
from prevdb._inputs.readers.presets import presets
from prevdb._inputs.readers.reading import Reading
from prevdb._inputs.readers.spool import Record, spool
from prevdb._inputs.readers.table import Table
from prevdb._inputs.readers.text import open_bytes
from prevdb._inputs.values.text import header_key
from prevdb._settings.model import Source
from prevdb._settings.validation import suggestion

DEEPEST = 32
MOST_TUMOURS = 1000
MOST_ITEM_IDS = 10_000
_CHUNK_BYTES = 65_536
_NAMESPACE = "http://naaccr.org/naaccrxml"
_LEVELS = ("NaaccrData", "Patient", "Tumor")
_ELEMENTS = {
    prefix + name: name for name in (*_LEVELS, "Item") for prefix in ("", f"{_NAMESPACE} ")
}


def read_naaccr(reading: Reading, path: Path, label: str, source: Source) -> Table:
    preset = presets("cases")["naaccr"]
    assert preset.registry
    own = list(filter(None, source.columns.values()))
    names = [
        *(header for headers in preset.columns.values() for header in headers),
        *preset.registry["headers"],
        *reading.breakdowns,
        *own,
    ]
    keys = list(dict.fromkeys(map(header_key, names)))
    parser = _Parser(label, keys)
    with open_bytes(path, label) as stream:
        table = spool(reading, label, keys, parser.records(stream))
    for name in own:
        if keys.index(header_key(name)) not in parser.filled:
            raise SettingNeededError(
                f"{label} has no item {name!r}, which [cases.columns] names. "
                + suggestion(name, [each for each in parser.ids if each != name][:200])
            )
    first, last = preset.options["first_version"], preset.options["last_version"]
    if parser.version and not first <= parser.version <= last:
        reading.warn(
            "naaccr_version",
            f"{label} is NAACCR version {parser.version}, and is read with the items and codes of "
            f"versions {first} to {last}. Check that they still mean the same.",
        )
    # An item that never has a value is a missing column, not a blank one.
    kept = sorted(parser.filled)
    columns = ["line", "fault", *(f"c{old} AS c{new}" for new, old in enumerate(kept))]
    return replace(
        table,
        headers=[parser.filled[position] for position in kept],
        relation=f"(SELECT {', '.join(columns)} FROM {table.relation})",
    )


@dataclass(slots=True)
class _Level:
    """The root, a patient or a tumour, with its items by position."""

    line: int
    items: dict[int, str] = field(default_factory=dict)
    fault: str | None = None


class _Parser:
    def __init__(self, label: str, keys: list[str]) -> None:
        self.version: int | None = None
        self.ids: dict[str, int | None] = {}  # each id met, with its position if it is kept
        self.filled: dict[int, str] = {}
        self._label = label
        self._positions = {key: position for position, key in enumerate(keys)}
        self._open: list[_Level] = []
        self._tumours: list[_Level] = []
        self._ready: list[Record] = []
        self._has_patient = False
        self._depth = 0
        self._item: str | None = None
        self._text: list[str] = []
        self._n_tags = 0
        self._expat = expat.ParserCreate(namespace_separator=" ", intern=None)
        self._expat.buffer_text = True
        self._expat.StartDoctypeDeclHandler = self._refuse_doctype
        self._expat.StartElementHandler = self._start
        self._expat.EndElementHandler = self._end

    def records(self, stream: IO[bytes]) -> Iterator[Record]:
        n_without_tag = 0
        while True:
            chunk, self._n_tags = stream.read(_CHUNK_BYTES), 0
            try:
                self._expat.Parse(chunk, not chunk)
            except expat.ExpatError as error:
                raise self._error(f"the XML is damaged ({expat.ErrorString(error.code)})") from None
            except (LookupError, ValueError):
                raise self._error("its encoding cannot be read", "Save it as UTF-8.") from None
            n_without_tag = 0 if self._n_tags else n_without_tag + len(chunk)
            if n_without_tag > MAX_FIELD_LENGTH:
                problem = f"a field is longer than the limit of {MAX_FIELD_LENGTH:,} bytes"
                raise LineTooLongError(str(self._error(problem)))
            yield from self._ready
            self._ready.clear()
            if not chunk:
                break
        if not self._has_patient:
            raise self._error("the file ends without a Patient")

    def _start(self, name: str, attributes: Mapping[str, str]) -> None:
        self._n_tags += 1
        depth, element = self._depth, _ELEMENTS.get(name)
        self._depth += 1
        if element == "Item" and depth == len(self._open) > 0:
            self._start_item(attributes.get("naaccrId"))
        elif depth >= DEEPEST:
            raise self._error(f"elements are nested deeper than the limit of {DEEPEST}")
        elif self._item:
            raise self._error(f"the item {self._item} holds an element")
        elif depth == len(self._open) < len(_LEVELS) and element == _LEVELS[depth]:
            self._open.append(_Level(self._expat.CurrentLineNumber))
            if match := re.search(r"-(\d\d)\d\.xml$", attributes.get("baseDictionaryUri", "")):
                self.version = int(match[1])
        elif not depth:
            raise self._error(f"the root is not NaaccrData in the namespace {_NAMESPACE}")
        elif element:
            raise self._error(f"{element} is out of place")
        # Anything else is an extension, which the standard allows.

    def _start_item(self, item: str | None) -> None:
        if not item:
            raise self._error("an Item has no naaccrId")
        if item not in self.ids:
            if len(self.ids) >= MOST_ITEM_IDS or len(item) > 200:
                raise self._error(f"item ids exceed the limit of {MOST_ITEM_IDS:,}, or 200 letters")
            self.ids[item] = self._positions.get(header_key(item))
        if self.ids[item] is not None:
            if self._has_patient and len(self._open) == 1:
                raise self._error(f"{item} follows a Patient but is in none", "Move it.")
            self._item = item
            self._expat.CharacterDataHandler = self._text.append

    def _end(self, _: str) -> None:
        self._depth -= 1
        if self._item:
            self._end_item(self._item)
        elif self._depth < len(self._open):
            level = self._open.pop()
            if len(self._open) == 2:
                self._tumours.append(level)
                if len(self._tumours) > MOST_TUMOURS:
                    raise self._error(f"a patient exceeds the limit of {MOST_TUMOURS:,} tumours")
            elif self._open:
                self._end_patient(level)

    def _end_item(self, item: str) -> None:
        position, value = self.ids[item], "".join(self._text).strip()
        self._item = self._expat.CharacterDataHandler = None
        self._text.clear()
        if value and position is not None:
            self.filled[position] = item
            level = self._open[-1]
            if level.items.setdefault(position, value) != value:
                level.fault = f"{item} has two values; keep one"

    def _end_patient(self, patient: _Level) -> None:
        """Each tumour takes the items of all three levels, wherever the standard would put them."""
        self._has_patient = True
        for tumour in self._tumours or [_Level(patient.line, fault="the patient has no Tumor")]:
            values: list[str | None] = [None] * len(self._positions)
            fault = None
            for level in (self._open[0], patient, tumour):
                fault = fault or level.fault
                for position, value in level.items.items():
                    if values[position] not in (None, value):
                        fault = f"{self.filled[position]} differs between levels; keep one"
                    values[position] = value
            self._ready.append((tumour.line, fault, values))
        self._tumours.clear()

    def _refuse_doctype(self, *_: object) -> None:
        raise self._error("a DOCTYPE is not allowed, nor are entities", "Remove it.")

    def _error(self, problem: str, remedy: str = "Export the file again.") -> InputError:
        return InputError(
            f"{self._label}, line {self._expat.CurrentLineNumber}: {problem}. {remedy}"
        )
