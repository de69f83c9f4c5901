"""Sums up what a step reads from outside the database: its settings and its files."""

import hashlib
import json
from dataclasses import dataclass
from operator import attrgetter

from pydantic import BaseModel

from prevdb._declarations.step import Step
from prevdb._pipeline.fingerprint import Fingerprint
from prevdb._settings.model import Settings


@dataclass(frozen=True)
class Keys:
    settings: Settings
    fingerprint: Fingerprint

    def is_on(self, step: Step) -> bool:
        return bool(step.is_on(self.settings))

    def of(self, step: Step) -> str | None:
        """Return None for a step that reads a source database, which must be asked every time."""
        hashes = self.fingerprint.hashes_of(step.files)
        if hashes is None:
            return None
        values = [_plain(attrgetter(name)(self.settings)) for name in step.settings]
        summary = json.dumps([hashes, values], default=str)
        return hashlib.sha256(summary.encode()).hexdigest()


def _plain(value: object) -> object:
    """A key that is set to its default is not the same as one left out, where a format has its own."""
    if isinstance(value, BaseModel):
        return value.model_dump_json(exclude_unset=True)
    if isinstance(value, dict):
        return [(key, _plain(each)) for key, each in value.items()]
    return sorted(value) if isinstance(value, set) else value
