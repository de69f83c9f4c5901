"""What a step is given to work with."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple, Protocol

from prevdb._database.session import Session
from prevdb._messages import Message, Text
from prevdb._settings.model import Settings
from prevdb._workers import Workers


class ResultWarning(NamedTuple):
    """A row of `warnings`. The urgent come first, since only the first few are printed."""

    analysis: str
    kind: str
    site: str | None
    sex: str | None
    message: Message
    is_urgent: bool = False


class Warn(Protocol):
    def __call__(
        self, kind: str, message: Text, site: str | None = None, sex: str | None = None
    ) -> None: ...


@dataclass(frozen=True)
class Files:
    """Where a project's inputs are, and where their readers may keep copies."""

    folder: Path
    scratch: Path
    database: Path
    # For each input that is a query on a source database: a checksum of its rows.
    query_hashes: dict[str, str] = field(default_factory=dict)
    # How the tables were understood, where that is asked for.
    explanations: list[str] | None = None


@dataclass
class Work:
    """In a refresh, `sql`, `settings` and `files` refuse whatever the step has not declared."""

    sql: Session
    settings: Settings
    files: Callable[[], Files]
    warns_as: str = ""
    warnings: list[ResultWarning] = field(default_factory=list)
    # `workers.map` runs independent fits on several threads.
    workers: Workers = field(default_factory=Workers)

    def warn(
        self,
        kind: str,
        message: Text,
        site: str | None = None,
        sex: str | None = None,
        *,
        is_urgent: bool = False,
    ) -> None:
        message = Message(message) if isinstance(message, str) else message
        warning = ResultWarning(self.warns_as, kind, site, sex, message, is_urgent)
        if warning not in self.warnings:
            self.warnings.append(warning)
