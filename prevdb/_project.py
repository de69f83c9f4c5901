"""The Python interface. Heavy imports wait until they are needed, so that queries start quickly."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from prevdb._settings.file import FILE_NAME, database_path

if TYPE_CHECKING:
    import polars as pl
    from duckdb import DuckDBPyConnection
    from sqlalchemy import Engine

    from prevdb._custom_model import CustomModel
    from prevdb._outputs.results import Results
    from prevdb._results import CheckResult, Comparison, CompletePrevalenceResult, RefreshResult


class Project:
    """A folder with a prevdb.toml, and the database of results that is built from it."""

    def __init__(self, folder: str | os.PathLike[str] = ".") -> None:
        """Take the project's folder, or the path of its prevdb.toml."""
        path = Path(folder).expanduser().absolute()
        self._folder = (path.parent if path.name == FILE_NAME else path).resolve()

    def __repr__(self) -> str:
        return f"Project({str(self._folder)!r})"

    @property
    def folder(self) -> Path:
        """The folder that holds prevdb.toml."""
        return self._folder

    @property
    def database(self) -> Path:
        """The DuckDB file of results, which exists once the project has been refreshed."""
        return database_path(self._folder)

    def check(self) -> CheckResult:
        """Read and validate the inputs, changing nothing. Their faults are returned, not raised."""
        from prevdb._pipeline.check import check

        return check(self._folder)

    def refresh(self, force: bool = False, *, accept: bool = False) -> RefreshResult:
        """Build the database from the inputs and swap it in. A failure leaves the old one.

        Without `force`, nothing is built if the inputs, the settings and prevdb are unchanged.
        A build that is held raises BuildHeldError, unless `accept` swaps it in.
        """
        from prevdb._pipeline.refresh import refresh

        return refresh(self._folder, force=force, accept=accept)

    def rollback(self) -> None:
        """Go back to the database that the last refresh replaced."""
        from prevdb._pipeline.maintenance import roll_back

        roll_back(self.database)

    def migrate(self) -> bool:
        """Upgrade the database to this release's format, and return whether it needed that."""
        from prevdb._pipeline.maintenance import migrate

        return migrate(self.database)

    def release(self, name: str) -> Path:
        """Freeze the results, without case rows, as a file under releases/ that never changes.

        `sql`, `connect`, `report` and `publish` then take the name as `release`.
        """
        from prevdb._releases.writing import write_release

        return write_release(self._folder, name)

    def compare(self, name: str) -> Comparison:
        """Set today's headlines beside a release's, with the inputs and settings that differ."""
        from prevdb._releases.comparing import compare

        return compare(self._folder, name)

    def publish(
        self,
        target: str | os.PathLike[str],
        *,
        schema: str | None = None,
        release: str | None = None,
    ) -> None:
        """Copy the result views, with small counts protected, whole or not at all.

        `target` is a PostgreSQL URL, a .duckdb or .xlsx file, or a folder for Parquet files.
        `schema` is for PostgreSQL, where the default is prevdb.
        """
        from prevdb._analyses import ANALYSES
        from prevdb._outputs.publish import publish

        publish(self._results(release), target, schema, ANALYSES)

    def dashboard(
        self,
        target: str | os.PathLike[str],
        output: str | os.PathLike[str] | None = None,
        *,
        schema: str | None = None,
        release: str | None = None,
    ) -> Path:
        """Write a Superset bundle for a publication, by default dashboard.zip in the project's folder.

        `target` is a .duckdb file, or the PostgreSQL URL by which Superset will connect. `schema` and
        `release` are those that it was published with.
        """
        from prevdb._analyses.bi.dashboard import write_dashboard

        path = None if output is None else Path(output).expanduser()
        return write_dashboard(self._results(release), target, schema, path)

    def sql(
        self,
        query: str,
        parameters: Sequence[Any] | Mapping[str, Any] | None = None,
        *,
        release: str | None = None,
    ) -> pl.DataFrame:
        """Run a read-only query, with a list of values for `?` or a dict for `$name`."""
        from prevdb._database.queries import query_result, with_portable_types
        from prevdb._releases.record import open_chosen

        with query_result(open_chosen(self._folder, release), query, parameters) as rows:
            frame: pl.DataFrame = with_portable_types(rows).pl()
        return frame

    def complete_prevalence(
        self,
        site: str,
        sex: str,
        *,
        incidence: CustomModel | None = None,
        survival: CustomModel | None = None,
    ) -> CompletePrevalenceResult:
        """Estimate a site and sex's complete prevalence with your own models, changing nothing.

        The counts, and any model that is not given, are those of the last refresh.
        """
        from prevdb._analyses.complete.custom import estimate_with
        from prevdb._database.connections import open_current

        with open_current(self.database) as connection:
            return estimate_with(connection, site, sex, incidence, survival)

    def report(
        self, output: str | os.PathLike[str] | None = None, *, release: str | None = None
    ) -> Path:
        """Write the results as one HTML file, by default report.html in the project's folder."""
        from prevdb._analyses import ANALYSES
        from prevdb._outputs.report import write_report

        path = None if output is None else Path(output).expanduser()
        return write_report(self._results(release), path, ANALYSES)

    def connect(self, *, release: str | None = None) -> DuckDBPyConnection:
        """Open a read-only DuckDB connection, with prevdb's Python functions registered.

        It goes on reading the results it was opened on: connect again after a refresh.
        """
        from prevdb._database.functions import register_functions
        from prevdb._releases.record import open_chosen

        connection = open_chosen(self._folder, release)
        register_functions(connection)
        return connection

    def engine(self) -> Engine:
        """Return a read-only SQLAlchemy engine. Each new connection reads the latest results."""
        from prevdb._database.engines import engine_for

        return engine_for(self.connect)

    def _results(self, release: str | None) -> Results:
        if release is None:
            from prevdb._outputs.results import live_results

            return live_results(self._folder)
        from prevdb._releases.reading import released_results

        return released_results(self._folder, release)
