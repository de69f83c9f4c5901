"""Commands that change the database."""

import click

from prevdb._cli.options import project_option
from prevdb._cli.terminal import short_path, sql_command, tell, visible
from prevdb._project import Project

_WARNINGS_SHOWN = 5


@click.command()
@click.option("--force", is_flag=True, help="Rebuild even if nothing has changed.")
@project_option
def refresh(force: bool, project: Project) -> None:
    """Build the database from the inputs and swap it in.

    A failure leaves the previous results as they were.
    """
    refresh_and_report(project, force)


def refresh_and_report(project: Project, force: bool = False) -> None:
    from prevdb._cli.progress import showing_progress

    with showing_progress():
        result = project.refresh(force=force)
    for warning in result.warnings[:_WARNINGS_SHOWN]:
        tell(f"Warning: {warning}")
    if (n_more := len(result.warnings) - _WARNINGS_SHOWN) > 0:
        command = sql_command(project.folder, "SELECT site, message FROM warnings")
        tell(f"... and {n_more:,} more. To see them all: {command}")
    database = visible(short_path(result.database))
    if result.is_rebuilt:
        print(f"Built {database} from {result.n_cases:,} cases in {result.seconds:.1f} s.")
    else:
        print(f"{database} is up to date. To rebuild it anyway, add --force.")
