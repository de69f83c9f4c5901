import logging
import sys
from importlib.metadata import version

import pytest

import prevdb
from prevdb._cli import main
from prevdb._cli.summary import print_summary
from prevdb._results import RefreshResult
from tests.commands import CASES, SETTINGS, run
from tests.inputs.rows import case
from tests.support import write_project


def test_refresh_puts_progress_on_stderr_and_the_outcome_on_stdout(tmp_path):
    write_project(tmp_path, SETTINGS, cases=CASES)
    result = run("refresh", "--force", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    assert result.stdout.startswith("Built registry.duckdb from 4 cases in ")
    assert result.stdout.endswith("), the plain count\n")
    assert "Reading the cases" in result.stderr
    assert "\x1b" not in result.stderr


def test_the_summary_falls_back_to_the_count_where_there_is_no_estimate(tmp_path, capsys):
    regions = [
        {"region": "north", "area": "north", "first_year": 2001},
        {"region": "south", "area": "south", "first_year": None},
    ]
    population = [
        {"year": year, "sex": sex, "age": "0+", "region": region, "population": 1000}
        for year in range(2001, 2022)
        for sex in ("male", "female")
        for region in ("north", "south")
    ]
    sections = {
        "registry": {"first_year": 2001, "last_year": 2020},
        "cases": {"path": "cases.csv"},
        "regions": {"path": "regions.csv"},
        "population": {"path": "population.csv"},
        "results": {"age_groups": [0]},
    }
    cases = [
        case(
            region="north",
            diagnosis_date="2019-01-01",
            last_contact_date="2020-12-31",
            vital_status="alive",
        )
    ]
    write_project(tmp_path, sections, cases=cases, regions=regions, population=population)
    print_summary(prevdb.Project(tmp_path).refresh().headlines)
    _, count, estimate = capsys.readouterr().out.splitlines()
    # The exact Poisson limits of 1 are 0.03 and 5.57.
    assert "2020-12-31, diagnosed within 5 years: 1 (limits 0 to 6), the plain count of" in count
    assert "no estimate" in estimate


def test_bad_settings_give_status_2_and_the_remedy(tmp_path):
    write_project(tmp_path, SETTINGS | {"prevalence": {"duration": [5]}}, cases=CASES)
    result = run("refresh", cwd=tmp_path)
    assert (result.returncode, result.stdout) == (2, "")
    assert "Did you mean durations?" in result.stderr
    assert "Traceback" not in result.stderr


def test_version():
    assert run("--version").stdout == f"prevdb {version('prevdb')}\n"


@pytest.fixture
def command_with(monkeypatch, capsys, tmp_path):
    """Run `prevdb refresh` around a stand-in for Project.refresh; return the status and stderr."""

    def command_with(refresh):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(prevdb.Project, "refresh", refresh)
        monkeypatch.setattr(sys, "argv", ["prevdb", "refresh"])
        monkeypatch.setattr("signal.signal", lambda *_: None)
        with pytest.raises(SystemExit) as stop:
            main()
        return stop.value.code, capsys.readouterr().err

    return command_with


@pytest.mark.parametrize(
    ("error", "status"),
    [(prevdb.PrevdbError, 1), (prevdb.InputError, 2), (prevdb.RefreshRunningError, 75)],
)
def test_each_error_has_its_exit_status(command_with, error, status):
    def fail(project, **options):
        raise error("The cause.")

    assert command_with(fail) == (status, "Error: The cause.\n")


def test_the_first_warnings_are_shown_and_then_how_to_see_the_rest(command_with):
    def warn(project, **options):
        return RefreshResult(
            database=project.folder / "registry.duckdb",
            is_rebuilt=True,
            seconds=1.0,
            n_cases=4,
            warnings=tuple("abcdefgh"),
        )

    status, errors = command_with(warn)
    *shown, rest = errors.splitlines()
    assert status == 0
    assert shown == [f"Warning: {letter}" for letter in "abcde"]
    assert "3 more" in rest
    assert "prevdb status" in rest


def test_a_terminal_gets_the_step_with_its_elapsed_time(command_with, monkeypatch):
    def log(project, **options):
        logger = logging.getLogger("prevdb")
        logger.info("Reading [/cases]", extra={"step": True})
        logger.info("Region [/x] \x1b]0;title")
        raise prevdb.InputError("Stopped.")

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    _, errors = command_with(log)
    assert "Reading [/cases]" in errors
    assert "0:00:" in errors
    assert r"Region [/x] \x1b]0;title" in errors
