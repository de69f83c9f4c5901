"""A database to try things in, which leaves the project's folder untouched."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from prevdb._database.building import new_database
from prevdb._declarations.work import Files
from prevdb._drafts import temporary_folder
from prevdb._inputs.loading import Loading, loading_for
from prevdb._inputs.settings import store_settings
from prevdb._pipeline.build import Build
from prevdb._pipeline.steps import STEPS
from prevdb._settings.model import Settings


@contextmanager
def trial_build(
    folder: Path, settings: Settings, explanations: list[str] | None = None
) -> Iterator[Build]:
    with temporary_folder() as scratch:
        database = (folder / Path(settings.database).expanduser()).resolve()
        with new_database(scratch / "build.duckdb", settings.resources) as connection:
            files = Files(folder, scratch, database, explanations=explanations)
            yield Build(connection, settings, files, STEPS)


@contextmanager
def trial_loading(folder: Path, settings: Settings) -> Iterator[tuple[Loading, Build]]:
    """Give what a loader needs, and the build that it loads into."""
    with trial_build(folder, settings) as build:
        store_settings(work := build.unguarded())
        with loading_for(work, "trial") as loading:
            yield loading, build
