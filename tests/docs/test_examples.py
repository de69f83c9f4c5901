"""Runs the examples on every page. pages.py describes the comments that steer this."""

import re
import shutil
import subprocess
import sys
import tomllib
import typing
from urllib.parse import unquote

import pytest
from pydantic import BaseModel

import prevdb
from prevdb._inputs.cases.fields import COLUMNS
from prevdb._settings.model import Settings
from prevdb._settings.validation import load_settings
from tests.docs.pages import PAGES, ROOT, examples, examples_in, headings, prose
from tests.support import merged, write_project

MINIMAL = {"registry": {"first_year": 2001, "last_year": 2020}, "cases": {"path": "cases.csv"}}


@pytest.fixture(scope="module")
def sire(reference, tmp_path_factory):
    """The walk-through's project, from the page's own TOML and the unedited files."""
    folder = tmp_path_factory.mktemp("sire")
    for file in (reference / "data" / "popEpi").glob("*.csv"):
        shutil.copyfile(file, folder / file.name)
    (settings,) = (e for e in examples_in(ROOT / "docs" / "first-run.md") if e.language == "toml")
    (folder / "prevdb.toml").write_text(settings.code, encoding="utf-8")
    project = prevdb.Project(folder)
    project.refresh()
    return project


def as_printed(value, cell):
    """Format a number with the decimals that the page shows."""
    if isinstance(value, int | float) and re.fullmatch(r"-?[\d,]+(\.\d+)?", cell):
        return f"{value:{',' * (',' in cell)}.{len(cell.partition('.')[2])}f}"
    return str(value)


@pytest.mark.parametrize("example", examples("sql"), ids=str)
def test_sql_returns_rows_and_any_that_the_page_prints(example, request):
    rows = request.getfixturevalue(example.mark or "demo").sql(example.code).to_dicts()
    assert any(value is not None for row in rows for value in row.values())
    if example.printed:
        shown = [
            {name: as_printed(value, printed[name]) for name, value in row.items()}
            for row, printed in zip(rows, example.printed, strict=True)
        ]
        assert shown == example.printed


@pytest.mark.parametrize("example", examples("toml"), ids=str)
def test_toml_is_valid_over_a_minimal_project(example, tmp_path):
    write_project(tmp_path, merged(MINIMAL, tomllib.loads(example.code)))
    settings = load_settings(tmp_path)
    named = {*settings.cases.columns, *settings.cases.codes}
    assert named <= {*COLUMNS, *settings.results.breakdowns}


@pytest.mark.parametrize("example", examples("python"), ids=str)
def test_python_runs_in_a_copy_of_the_project(example, request, tmp_path):
    project = request.getfixturevalue(example.mark or "demo")
    folder = shutil.copytree(project.folder, tmp_path / "project")
    command = [sys.executable, "-c", example.code]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=300)
    assert result.returncode == 0, result.stderr


def test_the_walk_through_prints_the_figures_that_r_gives():
    printed = [row for e in examples("sql") if e.mark == "sire" for row in e.printed]
    figures = {"duration_years": "5", "persons": "1,571", "population": "2,759,935.75"}
    assert any(figures.items() <= row.items() for row in printed)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_relative_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!\w+:)([^)\s]+)", prose(page.read_text(encoding="utf-8"))):
        path, _, anchor = unquote(link).partition("#")
        target = page.parent / path if path else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def anchors(page):
    titles = headings(page.read_text(encoding="utf-8"))
    return [re.sub(r"[^\w -]", "", title).lower().replace(" ", "-") for title in titles]


def keys_in(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield field.alias or name
            yield from keys_in(field.annotation)
    for argument in typing.get_args(annotation):
        yield from keys_in(argument)


def test_every_setting_is_documented():
    text = "".join(prose(page.read_text(encoding="utf-8")) for page in PAGES)
    keys = set(keys_in(Settings))
    assert {"database", "reference", "weights"} <= keys  # top-level, optional and nested
    missing = sorted(key for key in keys if not re.search(rf"`(\[(\w+\.)*)?{key}\]?`", text))
    assert not missing, f"no page describes {missing}"


def test_marks_attach_to_their_own_block(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# Title\n<!-- example: needs a server -->\n```sql\nFROM a\n```\n\n```sql\nFROM b\n```\n"
        "<!-- example: result -->\n| n |\n|---|\n| 3 |\n"
    )
    assert [(e.mark, e.code, e.printed) for e in examples_in(page)] == [
        ("needs a server", "FROM a\n", []),
        ("", "FROM b\n", [{"n": "3"}]),
    ]
    page.write_text("<!-- example: srie -->\n```sql\nFROM a\n```\n")
    with pytest.raises(AssertionError, match="unknown mark"):
        examples_in(page)
