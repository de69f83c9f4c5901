"""Hashes all that the results depend on, so that a refresh can tell when nothing has changed."""

import glob
import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from prevdb._errors import InputError, PrevdbError
from prevdb._inputs.readers.files import find_files
from prevdb._inputs.readers.seerstat_dictionary import parse_dictionary
from prevdb._inputs.readers.text import open_text
from prevdb._pipeline.checksums import Stamp, checksum, settled
from prevdb._pipeline.history import History
from prevdb._pipeline.project_sql import project_sql_files
from prevdb._resources import PACKAGE, ROOT
from prevdb._settings.file import FILE_NAME
from prevdb._settings.model import Settings, Source
from prevdb._settings.validation import load_settings

_PROGRAM = "prevdb itself"


class Fingerprint:
    """Starts hashing the files at once, in the background, except those that `last` still knows."""

    def __init__(self, folder: Path, settings: Settings, last: History | None = None) -> None:
        self._folder, self._settings = folder, settings
        self._known = last.checksums if last else {}
        self._stamps = self._file_stamps()
        self._settled = settled(self._stamps.values())
        pool = ThreadPoolExecutor(1)
        self._hashes = pool.submit(self._hash_files)
        pool.shutdown(wait=False)

    def hashes(self) -> dict[str, str]:
        return self._hashes.result()

    def hashes_of(self, places: Sequence[str]) -> list[tuple[str, str]] | None:
        """Return the hashes of some inputs, named as in a step's `files`.

        Return None if one of them is a source database, or cannot be read.
        """
        values = [attrgetter(place)(self._settings) for place in places]
        sources = [each for v in values if isinstance(v, Source) for each in (v, *_sources(v))]
        patterns = [value for value in values if isinstance(value, str)]
        patterns += [pattern for source in sources for pattern in source.path]
        labels = [self._label(file) for file in _files_named(self._folder, patterns)]
        if any(source.url for source in sources) or set(labels) - self.hashes().keys():
            return None
        return [(label, self.hashes()[label]) for label in labels]

    def input_bytes(self) -> float:
        """Return the size of the files, or infinity beside a source database."""
        if any(source.url for source in _sources(self._settings)):
            return math.inf
        return sum(stamp.size for stamp in self._stamps.values())

    def stamped(self) -> list[dict[str, str]]:
        """Return the rows of internal.file_checksums."""
        return [
            {"stamp": stamp.text, "checksum": self.hashes()[self._label(file)]}
            for file, stamp in self._stamps.items()
            if stamp in self._settled and self._label(file) in self.hashes()
        ]

    def require_unchanged(self) -> None:
        """Refuse results from a file that was still being written."""
        hashes, now = self.hashes(), self._file_stamps()
        for file, _ in sorted(self._stamps.items() ^ now.items()):
            old, new, label = self._stamps.get(file), now.get(file), self._label(file)
            # A new owner or a new link changes the stamp too, and is harmless.
            looks_same = old and new and (old.size, old.modified_ns) == (new.size, new.modified_ns)
            if not (looks_same and checksum(file, now[file], {}) == hashes.get(label)):
                raise PrevdbError(
                    f"{label} changed while it was being read. "
                    "Refresh again when it has been written."
                )

    def _file_stamps(self) -> dict[Path, Stamp]:
        files = [*_input_files(self._folder, self._settings), *project_sql_files(self._folder)]
        return {file: Stamp.of(file) for file in files}

    def _hash_files(self) -> dict[str, str]:
        hashes = {_PROGRAM: program_hash()}
        for file, stamp in self._stamps.items():
            known = self._known if stamp in self._settled else {}
            # Its reader will say what is wrong with a file that cannot be opened.
            with suppress(OSError):
                hashes[self._label(file)] = checksum(file, stamp, known)
        return hashes

    def _label(self, path: Path) -> str:
        is_inside = path.is_relative_to(self._folder)
        return (path.relative_to(self._folder) if is_inside else path).as_posix()


def changes_since(history: History | None, folder: Path) -> list[str]:
    """Name the files that differ from those of a build. Source databases are not asked."""
    settings = load_settings(folder)
    before = {} if history is None else history.hashes
    now = Fingerprint(folder, settings, history).hashes()
    changed = {name for name, _ in before.items() ^ now.items() if not name.endswith("] query")}
    if history is None or not _are_same(history.refreshes["settings"][-1], settings):
        changed.add(FILE_NAME)
    return sorted(changed)


def with_defaults(stored: str) -> dict[str, Any]:
    """An earlier release did not store the keys that came later, which take their defaults."""
    with suppress(ValidationError):
        stored = Settings.model_validate_json(stored, strict=False).model_dump_json()
    return dict(json.loads(stored))


def _are_same(stored: str, settings: Settings) -> bool:
    return bool(with_defaults(stored) == json.loads(settings.model_dump_json()))


def _input_files(folder: Path, settings: Settings) -> Iterator[Path]:
    patterns = [pattern for source in _sources(settings) for pattern in source.path]
    if own := settings.complete_prevalence:
        patterns += filter(None, (own.parameters, own.covariances, own.prevalence))
    if delay := settings.delay:
        patterns += filter(None, (delay.triangle, delay.factors))
    return _files_named(folder, patterns)


def _files_named(folder: Path, patterns: Sequence[str]) -> Iterator[Path]:
    for pattern in patterns:
        with suppress(InputError):
            for file in find_files(folder, "", [pattern]):
                yield file
                yield from _partners(file)
                if file.suffix.lower() == ".dic":
                    with suppress(InputError, OSError):  # its reader will say what is wrong
                        yield _exported_data(file)


def _sources(section: BaseModel) -> Iterator[Source]:
    for _, value in section:
        if isinstance(value, Source):
            yield value
        if isinstance(value, BaseModel):
            yield from _sources(value)


def _partners(file: Path) -> list[Path]:
    """Return a SEER*Stat dictionary and its data, of which the settings name only one."""
    if file.suffix.lower() == ".parquet":
        return []
    namesakes = sorted(file.parent.glob(f"{glob.escape(file.name.split('.')[0])}.*"))
    if not any(path.suffix.lower() == ".dic" for path in namesakes):
        return []
    return [path for path in namesakes if path.suffix.lower() in (".dic", ".txt", ".csv", ".gz")]


def _exported_data(dictionary: Path) -> Path:
    """Return the data file that a SEER*Stat dictionary names, which need not be its namesake."""
    with open_text(dictionary, dictionary.name, None) as lines:
        return parse_dictionary(dictionary.name, lines).data_file(dictionary)


@cache
def program_hash() -> str:
    """Hash prevdb itself: a copy installed by path can change without a new version number."""
    digest = hashlib.sha256()
    for file in sorted(
        {*PACKAGE.rglob("*.py"), *ROOT.glob("sql/**/*.sql"), *ROOT.glob("schema/**/*.*")}
    ):
        digest.update(file.read_bytes())
    return digest.hexdigest()
