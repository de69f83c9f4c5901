import json
import signal
import subprocess
import sys

import polars as pl
import pytest

from tests.commands import PREVDB, project_with_database, run

HEAVY = {"numpy", "scipy", "polars", "pyarrow", "pandas", "pydantic", "sqlalchemy", "alembic"}
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and pipes")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return project_with_database(tmp_path_factory.mktemp("project")).folder


@pytest.mark.parametrize(
    "arguments",
    [
        ["--help"],
        ["sql", "FROM counts"],
        ["sql", "FROM counts", "--format", "json"],
        ["sql", "FROM counts", "--format", "csv"],
    ],
)
def test_help_and_queries_import_nothing_heavy(folder, arguments):
    command = [sys.executable, "-X", "importtime", "-m", "prevdb", *arguments]
    log = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True).stderr
    imported = {line.split("|")[-1].strip().split(".")[0] for line in log.splitlines()}
    assert "prevdb" in imported
    assert not imported & HEAVY


def test_the_project_is_named_before_or_after_the_command(folder):
    query = ["sql", "FROM counts", "--format", "csv"]
    assert run(*query, "-p", folder).stdout == "site,n\na,3\nb,4\n"
    assert run("--project", folder, *query).stdout == "site,n\na,3\nb,4\n"


def test_json_is_a_list_of_objects(folder):
    result = run("sql", "FROM counts", "--format", "json", cwd=folder)
    assert json.loads(result.stdout) == [{"site": "a", "n": 3}, {"site": "b", "n": 4}]
    assert result.stderr == ""


def test_output_writes_a_file_and_no_results(folder, tmp_path):
    result = run("sql", "FROM counts", "-p", folder, "--output", "out.parquet", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (0, "")
    assert pl.read_parquet(tmp_path / "out.parquet").rows() == [("a", 3), ("b", 4)]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["FROM nothing"], "SHOW TABLES"),
        (["SELECT error('bad ' || chr(27) || '[2J')"], r"bad \x1b[2J"),
        (["SELECT 1", "--format", "xml"], "'json'"),
        (["SELECT 1", "--format", "json", "--output", "out.csv"], "leave out --format"),
        (["SELECT 1", "--output", "cases.csv"], "is an input"),
        (["SELECT 1", "-p", "elsewhere"], "no prevdb.toml"),
    ],
)
def test_a_mistake_gives_status_2_and_no_traceback(folder, arguments, message):
    result = run("sql", *arguments, cwd=folder)
    assert (result.returncode, result.stdout) == (2, "")
    assert message in result.stderr
    assert "Traceback" not in result.stderr


def start(folder, *arguments):
    pipe = subprocess.PIPE
    return subprocess.Popen([*PREVDB, *arguments], cwd=folder, stdout=pipe, stderr=pipe)


@posix_only
@pytest.mark.parametrize("query", ["FROM range(200000)", "SELECT 1"])
def test_a_closed_pipe_is_quiet(folder, query):
    with start(folder, "sql", query, "--format", "csv") as process:
        process.stdout.close()
        assert process.stderr.read() == b""


@posix_only
def test_ctrl_c_is_quiet(folder):
    # A test run in the background ignores SIGINT, and a child would inherit that.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    with start(folder, "sql", "FROM range(200000)", "--format", "json") as process:
        signal.signal(signal.SIGINT, previous)
        process.stdout.readline()  # it has started, and cannot finish until we read on
        process.send_signal(signal.SIGINT)
        _, errors = process.communicate(timeout=60)
    assert (process.returncode, errors) == (130, b"")
