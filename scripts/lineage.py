"""Writes docs/lineage.md from the steps' declarations and the SQL."""

import inspect
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from prevdb._analyses import ANALYSES
from prevdb._database.definitions import Definition, definitions, read_by
from prevdb._database.schema import tables
from prevdb._declarations.step import Step
from prevdb._pipeline.order import makers_of, table_of
from prevdb._pipeline.steps import STEPS
from prevdb._resources import PACKAGE, ROOT

PAGE = Path(__file__).parents[1] / "docs" / "lineage.md"
INTRODUCTION = """\
# Lineage

This page helps you follow a number back to the registry's files. Find its [view](#views), which names
the SQL that defines it and the tables that it reads. Each table links to the [step](#steps) of the
refresh that fills it, and each step to the ones before it. `python scripts/lineage.py` writes the page
from the declarations that every refresh is held to.

An arrow leads from a step to one that needs its work. Arrows that others imply are left out."""
# Every input adds to these, so they say little about any one number.
_RECORDS = ("internal.spellings", "rejected_rows", "row_accounting")


def page() -> str:
    parts = [INTRODUCTION, _graph(), "## Views"]
    public = [each for each in definitions().values() if each.is_public]
    order = [*(analysis.name for analysis in ANALYSES), "pipeline", "lib"]
    for each in sorted(public, key=lambda each: (order.index(each.file.parent.name), each.name)):
        parts += [f"### `{each.name}`", _view(each)]
    parts += ["## Steps", "They are in the order in which they run."]
    for step in STEPS:
        parts += [f"### Step `{step.name}`", _step(step)]
    return "\n\n".join(parts) + "\n"


def _view(view: Definition) -> str:
    read = read_by(view.sql)
    own_tables = read & {table.name for table in tables()}
    makers = {maker.name for table in own_tables for maker in makers_of(table, STEPS)}
    behind = makers.union(*map(_before, makers))
    steps = [step for step in STEPS if step.name in behind]
    stored = (definitions()[name] for name in read & definitions().keys())
    return _facts(
        {
            "Defined in": _link(view.file),
            "Through": _links(each.file for each in stored if each.file != view.file),
            "Reads": _by_maker(own_tables),
            "Rests on the steps": ", ".join(_step_link(step.name) for step in steps),
            "Inputs": _names(dict.fromkeys(file for step in steps for file in step.files)),
        }
    )


def _step(step: Step) -> str:
    made = [name for name in dict.fromkeys(map(table_of, step.makes)) if name not in _RECORDS]
    sources = (definitions().get(name) for table in made for name in [table, *_sources(table)])
    return f"{step.title}.\n\n" + _facts(
        {
            "Code": _link(Path(inspect.getfile(inspect.unwrap(step.run)))),
            "SQL": _links(each.file for each in sources if each),
            "Inputs": _names(step.files),
            "Settings": _names(dict.fromkeys(step.settings)),
            "Needs": _by_maker(need for need in step.needs if table_of(need) not in _RECORDS),
            "Makes": _names(made),
        }
    )


def _graph() -> str:
    lines = ["```mermaid", "flowchart TD"]
    for step in STEPS:
        direct = _direct(step)
        implied = set().union(*map(_before, direct))
        lines += [f"    {name} --> {step.name}" for name in direct if name not in implied]
    return "\n".join([*lines, "```"])


def _direct(step: Step) -> list[str]:
    needs = [need for need in step.needs if not need.startswith("internal.spellings")]
    return [each.name for each in STEPS if any(each in makers_of(need, STEPS) for need in needs)]


@cache
def _before(name: str) -> frozenset[str]:
    """Return the steps whose tables this one rests on, at any remove."""
    [step] = (each for each in STEPS if each.name == name)
    direct = set(_direct(step))
    return frozenset(direct.union(*map(_before, direct)))


def _sources(table: str) -> list[str]:
    """Return the views and macros that some step fills a table from."""
    return re.findall(rf'\.fill\w*\(\s*"{re.escape(table)}",\s*f?"(?:[^"]*FROM )?([\w.]+)', _code())


@cache
def _code() -> str:
    return "".join(file.read_text(encoding="utf-8") for file in sorted(PACKAGE.rglob("*.py")))


def _by_maker(needs: Iterable[str]) -> str:
    made = {need: makers_of(need, STEPS) for need in sorted(set(needs))}
    groups = [
        f"{_names(dict.fromkeys(map(table_of, own)))} from {_step_link(step.name)}"
        for step in STEPS
        if (own := [need for need, makers in made.items() if step in makers])
    ]
    if rest := [need for need, makers in made.items() if not makers]:
        groups.append(f"{_names(rest)} from the refresh itself, once every step has run")
    return "; ".join(groups)


def _facts(facts: dict[str, str]) -> str:
    return "\n".join(f"- {name}: {text}" for name, text in facts.items() if text)


def _names(names: Iterable[str]) -> str:
    return ", ".join(f"`{name}`" for name in names)


def _step_link(name: str) -> str:
    return f"[{name}](#step-{name})"


def _links(files: Iterable[Path]) -> str:
    return ", ".join(map(_link, sorted(set(files))))


def _link(file: Path) -> str:
    path = file.relative_to(ROOT).as_posix()
    return f"[{path}](../{path})"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
