"""What a report or a publication is made from: today's database, or a release."""

from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from duckdb import DuckDBPyConnection

from prevdb._database.connections import open_current
from prevdb._outputs.disclosure.secret import secret_for
from prevdb._settings.demo_files import holds_demo_cases
from prevdb._settings.file import database_path
from prevdb._settings.model import Publish
from prevdb._settings.validation import load_settings


@dataclass(frozen=True, kw_only=True)
class Results:
    """Outputs take nothing else from prevdb.toml, so that a release gives what it gave."""

    folder: Path
    # Gives a read-only connection in today's format.
    open: Callable[[], AbstractContextManager[DuckDBPyConnection]]
    publish: Publish
    # Tells from the hashes of the inputs.
    is_synthetic: Callable[[Mapping[str, str]], bool]

    def secret(self) -> bytes | None:
        """Return the project's secret if counts are to be rounded. Releases share it."""
        return secret_for(self.folder, self.publish)


def live_results(folder: Path) -> Results:
    return Results(
        folder=folder,
        open=partial(open_current, database_path(folder)),
        publish=load_settings(folder).publish,
        is_synthetic=partial(holds_demo_cases, folder),
    )
