"""The files in sql/: what each defines, what it needs, and its comment.

A file that says TEMP serves the refresh alone and is run when a query first names it. All others
are stored in the database.
"""

import graphlib
import re
from dataclasses import dataclass
from functools import cache

from duckdb import DuckDBPyConnection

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

    @property
    def statement_kind(self) -> str:
        """The kind as COMMENT ON and DROP take it."""
        return "MACRO TABLE" if self.kind == "MACRO" and " AS TABLE" in self.sql else self.kind

    @property
    def is_public(self) -> bool:
        return not self.is_temporary and "." not in self.name


def parse(sql: str) -> list[Definition]:
    """Return what a file creates. Each comment is the header's first paragraph."""
    definitions = []
    for match in _CREATE.finditer(sql):
        paragraph = match["header"].split("--\n")[0]
        comment = " ".join(line.removeprefix("--").strip() for line in paragraph.splitlines())
        definitions.append(
            Definition(match["name"], match["kind"], bool(match["temp"]), comment, sql)
        )
    return definitions


@cache
def definitions() -> dict[str, Definition]:
    files = sorted((ROOT / "sql").rglob("*.sql"))
    parsed = (parse(file.read_text(encoding="utf-8"))[0] for file in files)
    return {definition.name: definition for definition in parsed}


def references(sql: str) -> list[Definition]:
    """Return the definitions that a statement names."""
    code = re.sub(r"""--.*|'[^']*'|"[^"]*\"""", " ", sql)
    names = set(re.findall(r"[a-z_][\w.]*", code))
    return [definition for name, definition in definitions().items() if name in names]


def create_temporaries(connection: DuckDBPyConnection, sql: str, created: set[str]) -> None:
    """Run each temporary definition that `sql` names, after those that it needs, and note it."""
    for definition in references(sql):
        if definition.is_temporary and definition.name not in created:
            created.add(definition.name)
            create_temporaries(connection, definition.sql, created)
            connection.execute(definition.sql)


@cache
def stored_in_order() -> list[Definition]:
    needs = {
        name: [other.name for other in references(definition.sql) if other.name != name]
        for name, definition in definitions().items()
        if not definition.is_temporary
    }
    return [definitions()[name] for name in graphlib.TopologicalSorter(needs).static_order()]
