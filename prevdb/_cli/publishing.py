"""The command that hands the results to BI tools."""

import click

from prevdb._cli.options import project_option, release_option
from prevdb._cli.terminal import visible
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
