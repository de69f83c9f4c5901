"""Commands that change the database."""

import json
from dataclasses import asdict

import click

from prevdb._cli.options import project_option
from prevdb._cli.summary import print_summary
from prevdb._cli.terminal import short_path, tell_warnings, visible
from prevdb._errors import BuildHeldError, PrevdbError, RefreshRunningError
from prevdb._project import Project
from prevdb._results import RefreshResult


@click.command()
@click.option("--json", "as_json", is_flag=True, help="Print the outcome as one JSON object.")
@click.option("--force", is_flag=True, help="Rebuild even if nothing has changed.")
@click.option("--accept", is_flag=True, help="Swap the build in even if it would be held.")
@project_option
def refresh(as_json: bool, force: bool, accept: bool, project: Project) -> None:
    """Build the database from the inputs and swap it in.

    A failure leaves the previous results as they were. So does a build that is held as a
    likely broken extract, with exit status 3.
    """
    if not as_json:
        result = refresh_and_report(project, force, accept)
        if result.is_rebuilt:
            print_summary(result.headlines)
        return
    try:
        result = _refresh(project, force, accept)
    except BuildHeldError as error:
        held = {"status": "held", "error": str(error), "build": error.build}
        print(json.dumps(held | {"findings": error.findings}, default=str))
        raise
    except (PrevdbError, OSError) as error:
        status = "busy" if isinstance(error, RefreshRunningError) else "failed"
        print(json.dumps({"status": status, "error": str(error)}))
        raise
    status = "rebuilt" if result.is_rebuilt else "unchanged"
    print(json.dumps({"status": status, **asdict(result)}, default=str))


@click.command()
@project_option
def rollback(project: Project) -> None:
    """Go back to the database that the last refresh replaced.

    Tables and views that analysts made stay as they are now.
    """
    project.rollback()
    refresh_id, started_at = project.sql("FROM refreshes ORDER BY refresh_id").row(-1)[:2]
    database = visible(short_path(project.database))
    print(f"{database} is back at refresh {refresh_id}, of {started_at:%Y-%m-%d %H:%M} UTC.")


@click.command()
@project_option
def migrate(project: Project) -> None:
    """Upgrade a database from an earlier release, without its inputs."""
    outcome = "has been upgraded to" if project.migrate() else "already has"
    print(f"{visible(short_path(project.database))} {outcome} this release's format.")


def refresh_and_report(
    project: Project, force: bool = False, accept: bool = False
) -> RefreshResult:
    result = _refresh(project, force, accept)
    database = visible(short_path(result.database))
    if result.is_rebuilt:
        tell_warnings(result.warnings, project.folder)
        source = f" from {result.n_cases:,} cases" if result.n_cases else ""
        print(f"Built {database}{source} in {result.seconds:.1f} s.")
    else:
        print(f"{database} is up to date. To rebuild it anyway, add --force.")
    return result


def _refresh(project: Project, force: bool, accept: bool) -> RefreshResult:
    from prevdb._cli.progress import showing_progress

    with showing_progress():
        return project.refresh(force=force, accept=accept)
