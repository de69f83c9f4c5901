"""Finds the examples in the documentation.

A comment on the line before a block changes how it is tested:

    <!-- example: sire -->       it belongs to the walk-through of sire.csv, not to the demo
    <!-- example: needs ... -->  it is not run, for the reason given
    <!-- example: result -->     before a table: it is what the SQL block above returns
"""

import re
from dataclasses import dataclass, field
from pathlib import Path
from textwrap import dedent

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
MARK = re.compile(r"<!--\s*example:\s*(.*?)\s*-->")
_FENCE = r"^ *```(?P<language>\w*)[^\n]*\n(?P<code>(?s:.*?))^ *``` *$"
_PART = re.compile(rf"(?:{MARK.pattern}\s*?)?(?:{_FENCE}|(?P<table>(?:^\|.*\n?)+))", re.MULTILINE)


@dataclass
class Example:
    page: Path
    line: int
    language: str
    code: str
    mark: str
    heading: str
    printed: list = field(default_factory=list)

    def __str__(self):
        return f"{self.page.name}:{self.line}"


def prose(text):
    return re.sub(_FENCE, "", text, flags=re.MULTILINE)


def headings(text):
    return re.findall(r"^#+ +(.*)", prose(text), re.MULTILINE)


def examples_in(page):
    text, found, n_marks = page.read_text(encoding="utf-8"), [], 0
    for part in _PART.finditer(text):
        mark, before = part[1] or "", text[: part.start()]
        line = before.count("\n") + 1
        n_marks += bool(mark)
        known = "|result" if part["table"] else "|sire|needs .+"
        assert re.fullmatch(known, mark), f"{page.name}:{line}: unknown mark {mark!r}"
        if not part["table"]:
            heading = ["", *headings(before)][-1]
            found.append(Example(page, line, part["language"], dedent(part["code"]), mark, heading))
        elif mark:
            assert found[-1].language == "sql", f"{page.name}:{line}: a result needs a query"
            header, _, *rows = (_cells(row) for row in part["table"].splitlines())
            found[-1].printed = [dict(zip(header, row, strict=True)) for row in rows]
    assert n_marks == len(MARK.findall(prose(text))), f"{page.name}: a mark precedes no block"
    return found


def examples(language):
    """Return the blocks of a language that are to be run."""
    found = (example for page in PAGES for example in examples_in(page))
    return [e for e in found if e.language == language and not e.mark.startswith("needs ")]


def _cells(row):
    return [cell.strip() for cell in row.strip().strip("|").split("|")]
