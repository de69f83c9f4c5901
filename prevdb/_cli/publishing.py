"""The commands that hand the results to BI tools."""

from pathlib import Path

import click

from prevdb._cli.options import project_option, release_option
from prevdb._cli.terminal import short_path, visible
from prevdb._project import Project


@click.command()
@click.argument("target")
@click.option("--schema", metavar="NAME", help="The PostgreSQL schema. Default: prevdb.")
@release_option
@project_option
def publish(target: str, schema: str | None, release: str | None, project: Project) -> None:
    """Copy the results, with small counts protected, for BI tools.

    TARGET is a URL such as postgresql://user@host/database, a .duckdb or .xlsx file, or a folder
    for Parquet files. Put a password in the environment variable PREVDB_PUBLISH_PASSWORD.
    """
    from prevdb._cli.progress import showing_progress

    with showing_progress():
        project.publish(target, schema=schema, release=release)
    print(visible(f"Published to {'PostgreSQL' if '://' in target else target}."))


@click.command()
@click.argument("target")
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Default: dashboard.zip in the project's folder.",
)
@click.option("--schema", metavar="NAME", help="The PostgreSQL schema. Default: prevdb.")
@release_option
@project_option
def dashboard(
    target: str, output: Path | None, schema: str | None, release: str | None, project: Project
) -> None:
    """Write a dashboard on a publication, for Apache Superset to import.

    TARGET is a .duckdb file, or the URL by which Superset will connect, such as
    postgresql://user@host/database. Superset asks for the password when you import.
    """
    path = project.dashboard(target, output, schema=schema, release=release)
    print(visible(f"Wrote {short_path(path)}"))
