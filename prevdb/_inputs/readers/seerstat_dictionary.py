"""The .dic file that describes a SEER*Stat export of any kind."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from prevdb._errors import InputError

_SEPARATORS = {"tab": "\t", "comma": ",", "semi-colon": ";", "space": " "}
_MISSING = {"space": "", "period": "."}
_DATA_SUFFIXES = (".txt", ".csv", ".gz", ".txt.gz", ".csv.gz")


@dataclass(frozen=True)
class Variable:
    name: str
    base: str  # the field behind a variable that the user defined; otherwise the name
    dimension: str | None
    is_unformatted: bool
    labels: Mapping[str, str]


@dataclass(frozen=True)
class Dictionary:
    file: str
    sections: Mapping[str, Mapping[str, str]]

    def option(self, key: str, section: str = "Export Options") -> str:
        return self.sections.get(section, {}).get(key, "")

    @property
    def kind(self) -> str:
        return self.option("Type", "Session Options")

    @property
    def is_numeric(self) -> bool:
        return self.option("Variable format").lower() == "numeric"

    @property
    def has_header(self) -> bool:
        return self.option("Variable names included").lower() == "true"

    @property
    def missing(self) -> str:
        mark = self.option("Missing character")
        return _MISSING.get(mark.lower(), mark)

    @property
    def separator(self) -> str:
        if separator := _SEPARATORS.get(self.option("Field delimiter").lower()):
            return separator
        raise InputError(f"{self.file} names no known field delimiter. Export it again with tabs.")

    def variables(self) -> list[Variable]:
        """Return the variables of the first page, in the order of the columns."""
        entries = next(
            (own for name, own in self.sections.items() if re.fullmatch("[^=]*Variables", name)), {}
        )
        found: list[Variable] = []
        while name := entries.get(f"{(key := f'Var{len(found) + 1}')}Name"):
            base, dimension = entries.get(f"{key}Base", name), entries.get(f"{key}Dimension")
            is_unformatted = entries.get(f"{key}DisplayType", "").lower() == "unformatted"
            labels = self.sections.get(f"Format={name}", {})
            found.append(Variable(name, base, dimension, is_unformatted, labels))
        if not found:
            raise InputError(f"{self.file} lists no variables. Export it again.")
        return found

    def data_file(self, path: Path) -> Path:
        """Find the data beside the dictionary at `path`. Either may have been renamed."""
        exported = path.parent / PureWindowsPath(self.option("Output filename", "System")).name
        found = [file for end in _DATA_SUFFIXES if (file := path.with_suffix(end)).is_file()]
        if exported.is_file() and (exported in found or not found):
            return exported
        if len(found) == 1:
            return found[0]
        raise InputError(
            f"{self.file} needs one data file beside it, such as {path.stem}.txt, and has "
            f"{len(found)}. Give the data file's path instead, with the same name before the dot."
        )


def parse_dictionary(label: str, lines: Iterable[str]) -> Dictionary:
    sections: dict[str, dict[str, str]] = {}
    entries: dict[str, str] = {}
    for line in map(str.strip, lines):
        if line.startswith("[") and line.endswith("]"):
            entries = sections.setdefault(line[1:-1], {})
        elif "=" in line:
            key, value = line.split("=", 1)
            entries[key.strip()] = re.sub(r'^"(.*)"$', r"\1", value.strip()).strip()
    return Dictionary(label, sections)
