"""Options that several commands share."""

from functools import partial
from pathlib import Path

import click

from prevdb._project import Project


def _chosen_project(context: click.Context, _: click.Parameter, folder: Path | None) -> Project:
    return Project(folder or context.obj or ".")


_option = partial(
    click.option,
    "-p",
    "--project",
    type=click.Path(path_type=Path),
    metavar="DIR",
    help="The folder with prevdb.toml. Default: the current one.",
)
# Before the command: its folder is kept in the context.
folder_option = _option()
# On a command that starts a project: another way to give its DIR.
new_folder_option = _option("named", help="The same as DIR.")
# On a command: gives it the Project named there, else before it, else the current folder's.
project_option = _option(callback=_chosen_project)
release_option = click.option(
    "--release", metavar="NAME", help="Use this release, and not today's results."
)
