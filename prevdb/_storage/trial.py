"""A database to try things in, which leaves the project's folder untouched."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from prevdb._settings.model import Settings
from prevdb._storage.building import new_database
from prevdb._storage.workspace import Workspace


@contextmanager
def trial_workspace(folder: Path, settings: Settings) -> Iterator[Workspace]:
    with TemporaryDirectory(prefix="prevdb-") as name:
        scratch = Path(name)
        with new_database(scratch / "build.duckdb", settings.resources) as connection:
            yield Workspace(connection, settings, folder, scratch)
