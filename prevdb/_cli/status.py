"""The command that shows the state of a project."""

import click

from prevdb._cli.options import project_option
from prevdb._cli.terminal import short_path, visible
from prevdb._project import Project

_LAST_REFRESHES = """
    SELECT refresh_id, strftime(started_at, '%Y-%m-%d %H:%M') AS "started (UTC)",
        round(seconds, 1) AS seconds, version, n_cases, n_warnings
    FROM refreshes ORDER BY refresh_id DESC LIMIT 5
"""


@click.command()
@project_option
def status(project: Project) -> None:
    """Show the last refreshes, what has changed since, and the warnings."""
    from prevdb._cli.tables import print_table
    from prevdb._pipeline.fingerprint import changes_since_refresh
    from prevdb._pipeline.history import Inspector
    from prevdb._releases.names import release_files

    with Inspector().open(project.database) as connection:
        print(visible(short_path(project.database)), end="\n\n")
        print_table(connection.sql(_LAST_REFRESHES))
        warnings = connection.sql("SELECT message FROM warnings").fetchall()
    changes = changes_since_refresh(project.folder)
    print(visible(f"\nChanged since the last refresh: {', '.join(changes) or 'no file'}."))
    if releases := release_files(project.folder):
        print(visible(f"Releases: {', '.join(file.stem for file in releases)}."))
    if warnings:
        print("\nWarnings")
    for (message,) in warnings:
        print(visible(f"- {message}"))
