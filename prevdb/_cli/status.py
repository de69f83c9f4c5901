"""The command that shows the state of a project."""

from typing import Any

import click

from prevdb._cli.options import project_option
from prevdb._cli.terminal import project_argument, short_path, visible
from prevdb._project import Project
from prevdb._settings.file import held_build_of

_LAST_REFRESHES = """
    SELECT refresh_id, strftime(started_at, '%Y-%m-%d %H:%M') AS "started (UTC)",
        round(seconds, 1) AS seconds, version, n_cases, n_warnings
    FROM refreshes ORDER BY refresh_id DESC LIMIT 5
"""


@click.command()
@project_option
def status(project: Project) -> None:
    """Show the last refreshes, what has changed since, any held build, and the warnings."""
    from prevdb._cli.tables import print_table
    from prevdb._pipeline.fingerprint import changes_since
    from prevdb._pipeline.history import Inspector
    from prevdb._pipeline.holding.held import held_history
    from prevdb._releases.names import release_files

    inspector = Inspector()
    with inspector.open(project.database) as connection:
        print(visible(short_path(project.database)), end="\n\n")
        print_table(connection.sql(_LAST_REFRESHES))
        warnings = connection.sql("SELECT message FROM warnings").fetchall()
    live = inspector.history(project.database)
    if live and (latest := live.refreshes.row(-1, named=True)).get("is_accepted"):
        print(f"\nRefresh {latest['refresh_id']} was swapped in with --accept.")
    changes = changes_since(live, project.folder)
    print(visible(f"\nChanged since the last refresh: {', '.join(changes) or 'no file'}."))
    if releases := release_files(project.folder):
        print(visible(f"Releases: {', '.join(file.stem for file in releases)}."))
    if held := held_history(project.database, live, inspector):
        _print_held(
            project, held.refreshes.row(-1, named=True), changes_since(held, project.folder)
        )
    if warnings:
        print("\nWarnings")
    for (message,) in warnings:
        print(visible(f"- {message}"))


def _print_held(project: Project, refresh: dict[str, Any], changes: list[str]) -> None:
    file, where = short_path(held_build_of(project.database)), project_argument(project.folder)
    lines = [
        f"\nA build of {refresh['started_at']:%Y-%m-%d %H:%M} UTC is held as {file}",
        *(f"- {finding}" for finding in refresh["findings"].splitlines()),
        f"Changed since it was built: {', '.join(changes) or 'no file'}.",
        f'To query it: prevdb sql{where} --held "FROM headline_changes"',
        f"To swap it in: prevdb refresh{where} --accept",
    ]
    print(visible("\n".join(lines)))
