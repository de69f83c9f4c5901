"""The pages that list things must list what exists today."""

import re
import runpy

import pytest

import prevdb
from prevdb._cli import _prevdb
from tests.docs.pages import PAGES, ROOT


def text_of(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["dictionary", "lineage"])
def test_a_generated_page_is_current(name):
    page = runpy.run_path(str(ROOT / "scripts" / f"{name}.py"))["page"]
    assert text_of(f"docs/{name}.md") == page(), f"run python scripts/{name}.py"


def test_the_readme_links_to_every_page():
    linked = set(re.findall(r"\]\(docs/([\w-]+\.md)", text_of("README.md")))
    assert {page.name for page in PAGES[1:]} - linked == set()


def test_every_command_and_option_is_listed():
    rows = dict(re.findall(r"^\| `prevdb (\w+)(.*)", text_of("docs/python.md"), re.MULTILINE))
    assert set(rows) == set(_prevdb.commands)
    for name, command in _prevdb.commands.items():
        flags = {flag for option in command.params for flag in option.opts if flag[:2] == "--"}
        assert {flag for flag in flags if flag not in rows[name]} <= {"--project"}


def test_every_public_python_name_is_listed():
    members = [name for name in vars(prevdb.Project) if not name.startswith("_")]
    listed = re.findall(r"`(?:prevdb\.)?(\w+)[`(]", text_of("docs/python.md"))
    assert {*prevdb.__all__, *members} - set(listed) == set()


def test_the_first_run_lists_the_files_of_the_demo(demo):
    named = set(re.findall(r"`(\w+\.\w+)`", text_of("docs/first-run.md")))
    inputs = {file.name for file in demo.folder.glob("*.csv")}
    assert "cases.csv" in inputs
    assert inputs - named == set()
