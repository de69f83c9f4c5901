"""Commands that read the results."""

from pathlib import Path

import click

from prevdb._cli.options import project_option, release_option
from prevdb._cli.terminal import tell, write_data
from prevdb._errors import InputError
from prevdb._project import Project
from prevdb._settings.file import held_build_of


@click.command()
@click.argument("query")
@click.option(
    "--format",
    "shown_as",
    type=click.Choice(["table", "csv", "json"]),
    help="Default: table, the only one that rounds or cuts.",
)
@click.option(
    "--output",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Save as .csv, .parquet or .xlsx.",
)
@release_option
@click.option("--held", is_flag=True, help="Query the build that a refresh has held.")
@project_option
def sql(
    query: str,
    shown_as: str | None,
    output: Path | None,
    release: str | None,
    held: bool,
    project: Project,
) -> None:
    """Run a read-only query on the results.

    Try "SHOW TABLES", or "FROM prevalence WHERE site = 'all' LIMIT 10".
    """
    from prevdb._database.connections import open_results
    from prevdb._database.queries import query_result
    from prevdb._outputs.files import save
    from prevdb._outputs.project_files import refuse_project_file
    from prevdb._outputs.text import csv_lines, json_lines
    from prevdb._releases.names import existing_file
    from prevdb._releases.record import last_settings, open_chosen

    if output and shown_as and output.suffix.lower() != f".{shown_as}":
        raise InputError(
            "--output takes its format from the file's name, so leave out --format. "
            "To save JSON, redirect it: --format json > FILE."
        )
    if held and release:
        raise InputError("Give either --held or --release, not both.")
    if held and not held_build_of(project.database).exists():
        raise InputError("No build is held. Leave out --held to query the live database.")
    connection = (
        open_results(held_build_of(project.database))
        if held
        else open_chosen(project.folder, release)
    )
    if output:
        refuse_project_file(output, project.folder, release and last_settings(connection))
    with query_result(connection, query) as rows:
        if output:
            source = project.database if release is None else existing_file(project.folder, release)
            save(rows, output, source)
            tell(f"Wrote {output}")
        elif shown_as == "csv":
            write_data(csv_lines(rows))
        elif shown_as == "json":
            write_data(json_lines(rows))
        else:
            from prevdb._cli.tables import print_table

            print_table(rows)
