"""Commands that start a project."""

import logging
from functools import partial
from pathlib import Path

import click

from prevdb._cli.building import refresh_and_report
from prevdb._cli.options import new_folder_option
from prevdb._cli.terminal import project_argument, short_path, sql_command, visible
from prevdb._project import Project

_DEMO_FOLDER = "prevdb-demo"
_file_option = partial(click.option, type=click.Path(path_type=Path), metavar="FILE")


@click.command()
@click.argument(
    "folder", metavar="[DIR]", required=False, type=click.Path(file_okay=False, path_type=Path)
)
@new_folder_option
@click.pass_context
def demo(context: click.Context, folder: Path | None, named: Path | None) -> None:
    """Write a synthetic registry as a project, refresh it and write its report.

    DIR, by default prevdb-demo, must be new, empty or an unchanged earlier demo.
    """
    from prevdb._cli.progress import showing_progress
    from prevdb._cli.tables import print_table
    from prevdb._database.connections import open_results
    from prevdb._database.queries import query_result

    project = Project(folder or named or context.obj or _DEMO_FOLDER)
    with showing_progress():
        logging.getLogger("prevdb").info("Writing a synthetic registry", extra={"step": True})
        from prevdb._synthetic import demo as synthetic

        truth = synthetic.write_demo(project.folder)
    refresh_and_report(project)
    report = project.report()

    print(f"\n{synthetic.HEADLINE_TITLE}\n")
    with query_result(open_results(project.database), synthetic.HEADLINE, {"truth": truth}) as rows:
        print_table(rows)
    print(f"\n{synthetic.HEADLINE_NOTE}")
    print(visible(f"\nOpen {short_path(report)} in a browser for the report."))
    print("\nTry next:")
    for purpose, query in synthetic.THINGS_TO_TRY.items():
        print(visible(f"\n  # {purpose}\n  {sql_command(project.folder, query)}"))
    print(visible(f"\n  # Edit {short_path(project.folder / 'prevdb.toml')}, then"))
    print(visible(f"  prevdb refresh{project_argument(project.folder)}"))
    print(visible(f"  prevdb report{project_argument(project.folder)}"))
    print(visible(f"\nAny DuckDB client can open {short_path(project.database)} as well."))


@click.command()
@click.argument(
    "folder", metavar="[DIR]", required=False, type=click.Path(file_okay=False, path_type=Path)
)
@_file_option("--cases", required=True, help="A row for each tumour.")
@_file_option("--population", help="People by year, sex and age. Without it, counts only.")
@_file_option("--life-table", help="Death rates by year, sex and age.")
@_file_option("--patients", help="A row for each person, if the cases lack sex or follow-up.")
@new_folder_option
@click.pass_context
def init(
    context: click.Context, /, folder: Path | None, named: Path | None, **files: Path | None
) -> None:
    """Draft a prevdb.toml from the files' headers and values.

    DIR is by default the current folder. An existing prevdb.toml is never replaced.
    """
    from prevdb._init.project import start_project

    project = Project(folder or named or context.obj or ".")
    sections = {name: name for name in ("cases", "population", "life_table")}
    sections["patients"] = "cases.patients"
    given = {sections[name]: file.expanduser() for name in sections if (file := files[name])}
    draft = start_project(project.folder, given)

    print(visible(f"Wrote {short_path(project.folder / 'prevdb.toml')}."))
    for title, items in (("Fill in", draft.to_fill_in), ("Confirm", draft.to_confirm)):
        if items:
            print(f"\n{title}:")
            print(visible("\n".join("  - " + item.replace("\n", "\n    ") for item in items)))
    argument = project_argument(project.folder)
    print(visible(f"\nThen run:\n  prevdb check{argument}\n  prevdb refresh{argument}"))
