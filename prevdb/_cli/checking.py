"""The command that checks the inputs."""

import click

from prevdb._cli.options import project_option
from prevdb._cli.terminal import project_argument, tell, visible
from prevdb._errors import InputError
from prevdb._project import Project
from prevdb._resources import built_in
from prevdb._results import CheckResult


@click.command()
@project_option
def check(project: Project) -> None:
    """Read and validate the inputs, changing nothing.

    Prints what became of every row, the first faults of each kind, and the quality checks.
    """
    from prevdb._cli.progress import showing_progress
    from prevdb._inputs.staging.accounting import describe_faults

    with showing_progress():
        result = project.check()
    sections = {
        "Rows": _accounting(result),
        "How the tables were understood": "\n".join(f"  {line}" for line in result.layouts),
        "Population": _population(result),
        "Unusable rows": describe_faults(result.faults),
        "Quality of the cases": _findings(result),
    }
    for title, text in sections.items():
        if text:
            print(visible(f"{title}\n{text}\n"), flush=True)
    for warning in result.warnings:
        tell(f"Warning: {warning}")
    if result.errors:
        raise InputError("\nError: ".join(result.errors))
    print(
        visible(f"The inputs can be used. Next: prevdb refresh{project_argument(project.folder)}")
    )


def _accounting(result: CheckResult) -> str:
    lines = []
    for (name,), rows in result.row_accounting.group_by("input", maintain_order=True):
        lines.append(f"  {name}: {rows['n_rows'].sum():,} read")
        for outcome, reason, n in rows.select("outcome", "reason", "n_rows").rows():
            lines.append(f"  {n:>11,} {outcome}{f': {reason}' if reason else ''}")
    return "\n".join(lines)


def _population(result: CheckResult) -> str:
    totals = result.population_totals
    if totals is None or totals.is_empty():
        return ""
    sexes = sorted(set(totals["sex"]))
    lines = ["  year" + "".join(f"{name:>15}" for name in (*sexes, "total"))]
    for (year,), rows in totals.group_by("year", maintain_order=True):
        people = dict(rows.select("sex", "population").rows())
        figures = [*(people.get(sex, 0) for sex in sexes), sum(people.values())]
        lines.append(f"  {year}" + "".join(f"{n:>15,.0f}" for n in figures))
    return "\n".join(lines)


def _findings(result: CheckResult) -> str:
    accounting = result.row_accounting.filter(input="cases").remove(outcome="excluded")
    n_checked = accounting["n_rows"].sum()
    lines = []
    for name, about in built_in("data/checks").items():
        if n := result.data_quality.filter(check_name=name)["n"].sum():
            lines.append(f"  {n:>11,} {int(n) / int(n_checked):>7.2%}  {about['rows']}")
    return "\n".join(lines)
