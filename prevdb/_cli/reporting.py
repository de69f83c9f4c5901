"""The command that writes the report."""

from pathlib import Path

import click

from prevdb._cli.options import project_option, release_option
from prevdb._cli.terminal import short_path, visible
from prevdb._project import Project


@click.command()
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Default: report.html in the project's folder.",
)
@release_option
@project_option
def report(output: Path | None, release: str | None, project: Project) -> None:
    """Write the results as one web page, to read offline or print.

    Counts under [publish] min_count are hidden or rounded.
    """
    print(visible(f"Wrote {short_path(project.report(output, release=release))}"))
