from pathlib import Path

import pytest

import prevdb
from tests.commands import CASES, SETTINGS, run
from tests.support import write_project


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Its four cases are in a file that has a report's ending."""
    folder = tmp_path_factory.mktemp("writing")
    project = write_project(folder, SETTINGS | {"cases": {"path": "cases.html"}}, cases=CASES)
    (folder / "cases.csv").rename(folder / "cases.html")
    project.refresh()
    return project


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_the_command_writes_a_report_even_if_every_count_is_hidden(project, tmp_path):
    result = run("report", "-p", project.folder, "--output", "mine.html", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "Wrote mine.html\n")
    assert "The total is hidden" in (tmp_path / "mine.html").read_text("utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["mine.html"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("registry.duckdb", "the project's database"),
        ("cases.html", "an input"),
        ("prevdb.toml", "end the name"),
        ("report.pdf", "print it from a browser"),
        ("missing/report.html", "Cannot write"),
    ],
)
def test_a_wrong_output_is_refused_and_nothing_changes(project, name, message):
    before = contents(project.folder)
    with pytest.raises(prevdb.InputError, match=message):
        project.report(project.folder / name)
    assert contents(project.folder) == before


def test_a_failed_write_leaves_the_earlier_report(project, monkeypatch):
    def fill_the_disk(path, text, **_):
        path.write_bytes(text[:100].encode())
        raise OSError("No space left on device")

    (project.folder / "report.html").write_text("an earlier report")
    before, listed = contents(project.folder), set(project.folder.iterdir())
    monkeypatch.setattr(Path, "write_text", fill_the_disk)
    with pytest.raises(OSError, match="No space"):
        project.report()
    assert (contents(project.folder), set(project.folder.iterdir())) == (before, listed)


def test_a_project_must_be_refreshed_first(tmp_path):
    with pytest.raises(prevdb.InputError, match="prevdb refresh"):
        write_project(tmp_path, SETTINGS, cases=CASES).report()
