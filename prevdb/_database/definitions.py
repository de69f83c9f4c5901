"""The views, macros and tables in sql/: what each is called, what it names, and its comment.

One that says TEMP serves a refresh or an output alone, and is made when a query first names it. All
others are stored in the database.
"""

import graphlib
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from prevdb._database.references import references
from prevdb._resources import ROOT

_CREATE = re.compile(
    r"^(?P<header>(?:--.*\n)*)CREATE (?:OR REPLACE )?(?P<temp>TEMP )?"
    r"(?P<kind>VIEW|MACRO|TABLE) (?P<name>[\w.]+)",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Definition:
    name: str
    kind: str
    is_temporary: bool
    comment: str
    sql: str
    file: Path

    @property
    def statement_kind(self) -> str:
        """The kind as COMMENT ON and DROP take it."""
        return "MACRO TABLE" if self.kind == "MACRO" and " AS TABLE" in self.sql else self.kind

    @property
    def is_public(self) -> bool:
        return not self.is_temporary and "." not in self.name


def parse(file: Path) -> list[Definition]:
    """Return what a file creates. Each comment is the first paragraph of the lines above CREATE."""
    text = file.read_text(encoding="utf-8")
    matches = list(_CREATE.finditer(text))
    ends = [*(match.start() for match in matches[1:]), len(text)]
    found = []
    for match, end in zip(matches, ends, strict=True):
        paragraph = match["header"].split("--\n")[0]
        comment = " ".join(line.removeprefix("--").strip() for line in paragraph.splitlines())
        sql = text[match.start() : end]
        found.append(
            Definition(match["name"], match["kind"], bool(match["temp"]), comment, sql, file)
        )
    return found


@cache
def definitions() -> dict[str, Definition]:
    found: dict[str, Definition] = {}
    for file in sorted((ROOT / "sql").rglob("*.sql")):
        for each in parse(file):
            assert each.name not in found, f"{each.name} is defined twice"
            found[each.name] = each
    return found


def named_in(sql: str) -> list[Definition]:
    """Return the definitions that a statement names."""
    names, known = references(sql), definitions()
    return [known[name] for name in sorted(names.reads | names.writes) if name in known]


def read_by(sql: str, stops_at: Callable[[str], bool] = lambda _: False) -> set[str]:
    """Return all the names that a statement reads, itself or through definitions."""
    found: set[str] = set()
    waiting, known = [sql], definitions()
    while waiting:
        new = references(waiting.pop()).reads - found
        found |= new
        waiting += [known[name].sql for name in new if name in known and not stops_at(name)]
    return found


@cache
def stored_in_order() -> list[Definition]:
    needs = {
        name: [other.name for other in named_in(definition.sql) if other.name != name]
        for name, definition in definitions().items()
        if not definition.is_temporary
    }
    return [definitions()[name] for name in graphlib.TopologicalSorter(needs).static_order()]
