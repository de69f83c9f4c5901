"""Commands that start a project."""

import logging
from pathlib import Path

import click

from prevdb._cli.building import refresh_and_report
from prevdb._cli.terminal import project_argument, short_path, sql_command, visible
from prevdb._project import Project

_DEMO_FOLDER = "prevdb-demo"


@click.command()
@click.argument(
    "folder", metavar="[DIR]", required=False, type=click.Path(file_okay=False, path_type=Path)
)
@click.pass_context
def demo(context: click.Context, folder: Path | None) -> None:
    """Write a synthetic registry as a project and refresh it.

    DIR, by default prevdb-demo, must be new, empty or an unchanged earlier demo.
    """
    from prevdb._cli.progress import showing_progress
    from prevdb._cli.tables import print_table
    from prevdb._storage.queries import query_result

    project = Project(folder or context.obj or _DEMO_FOLDER)
    with showing_progress():
        logging.getLogger("prevdb").info("Writing a synthetic registry", extra={"step": True})
        from prevdb._synthetic import demo as synthetic

        synthetic.write_demo(project.folder)
    refresh_and_report(project)

    print(f"\n{synthetic.HEADLINE_TITLE}\n")
    with query_result(project.database, synthetic.HEADLINE) as rows:
        print_table(rows)
    print("\nTry next:")
    for purpose, query in synthetic.THINGS_TO_TRY.items():
        print(visible(f"\n  # {purpose}\n  {sql_command(project.folder, query)}"))
    print(visible(f"\n  # Edit {short_path(project.folder / 'prevdb.toml')}, then"))
    print(visible(f"  prevdb refresh{project_argument(project.folder)}"))
    print(visible(f"\nAny DuckDB client can open {short_path(project.database)} as well."))
