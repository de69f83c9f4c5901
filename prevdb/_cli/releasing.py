"""Commands that freeze the results, and compare them with those frozen earlier."""

from __future__ import annotations

import json
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import click

from prevdb._cli.options import project_option
from prevdb._cli.terminal import short_path, visible
from prevdb._project import Project

if TYPE_CHECKING:
    import polars as pl

    from prevdb._results import Comparison, Difference

# All sites, on each day's last counted date and horizon.
_TOTALS = """
    WITH days AS (
        SELECT unnest([
            max(index_date) FILTER (released_persons IS NOT NULL),
            max(index_date) FILTER (persons IS NOT NULL)
        ]) FROM headlines GROUP BY measure
    )
    SELECT measure, index_date, coalesce(duration_years::VARCHAR, 'ever') AS years, site,
        round(released_persons)::BIGINT AS released, round(persons)::BIGINT AS today,
        printf('%+.1f%%', 100 * persons_change) AS change
    FROM headlines
    WHERE region = 'all' AND (site = 'all' OR 'all' NOT IN (SELECT site FROM headlines))
        AND index_date IN (FROM days)
    ORDER BY position
"""


@click.command()
@click.argument("name")
@project_option
def release(name: str, project: Project) -> None:
    """Freeze today's results, without case rows, under releases/.

    A release is never overwritten. Its small counts are not hidden, so keep it as private as the
    database.
    """
    print(visible(f"Wrote {short_path(project.release(name))}"))


@click.command()
@click.argument("name")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object, with every site.")
@project_option
def compare(name: str, as_json: bool, project: Project) -> None:
    """Set today's headlines beside a release's, with the inputs and settings that differ."""
    found = project.compare(name)
    if as_json:
        print(json.dumps(asdict(found) | {"headlines": found.headlines.to_dicts()}, default=str))
    else:
        _print_comparison(found)


def _print_comparison(found: Comparison) -> None:
    title = f"The release {found.release}, of {found.released_at:%Y-%m-%d %H:%M} UTC"
    print(visible(f"{title}, beside the last refresh. Persons:"), end="\n\n")
    _print_totals(found.headlines)
    inputs = [f"{each.name}: {_change_of_input(each)}" for each in found.inputs]
    settings = [
        f"{each.name}: was {_value(each.released)}, is {_value(each.today)}"
        for each in found.settings
    ]
    for what, lines in (("Inputs", inputs), ("Settings", settings)):
        print(f"\n{what} that differ{'' if lines else ': none.'}")
        for line in lines:
            print(visible(f"- {line}"))


def _print_totals(headlines: pl.DataFrame) -> None:
    from prevdb._cli.tables import print_table
    from prevdb._database.connections import in_memory

    with in_memory() as connection:
        connection.register("headlines", headlines.with_row_index("position").to_arrow())
        print_table(connection.sql(_TOTALS))


def _change_of_input(each: Difference) -> str:
    if each.name == "prevdb version":
        return f"was {each.released}, is {each.today}"
    if each.released is None:
        return "new"
    return "no longer read" if each.today is None else "changed"


def _value(value: Any) -> str:
    if isinstance(value, dict):
        return "set"
    return "not set" if value is None else json.dumps(value, ensure_ascii=False)
