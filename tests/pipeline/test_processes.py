"""Real refresh processes that are killed, raced, or run out of disk."""

import json
import signal
import subprocess
import sys
from contextlib import contextmanager

import pytest

from tests.commands import PREVDB, run
from tests.pipeline.clients import contents, n_cases

resource = pytest.importorskip("resource", reason="needs POSIX signals and limits")

# Stops itself just before or after a call, so that the moment of a kill does not depend on timing.
_PAUSING = """
import os, pkgutil, sys, time
from prevdb._cli import main
owner, _, name = sys.argv.pop(1).rpartition(".")
owner, when = pkgutil.resolve_name(owner), sys.argv.pop(1)
original = getattr(owner, name)
def paused(*arguments, **options):
    if when == "after":
        original(*arguments, **options)
    print("paused", flush=True)
    time.sleep(100)
setattr(owner, name, paused)
main()
"""


@contextmanager
def paused_refresh(project, function, when):
    command = [sys.executable, "-c", _PAUSING, function, when, "refresh", "-p", project.folder]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout.readline() == "paused\n"
            yield process
        finally:
            process.kill()


def test_a_kill_at_any_stage_leaves_a_whole_database_and_nothing_to_clean_up(project):
    for function, when, expected in [
        ("prevdb._database.building.write_empty_database", "after", 1),
        ("prevdb._pipeline.refresh.record_as_built", "before", 1),
        ("prevdb._database.swapping._link_or_copy", "after", 1),
        ("prevdb._pipeline.replacement.swap_in", "after", 2),
    ]:
        with paused_refresh(project, function, when):
            pass
        assert project.sql("SELECT max(persons) FROM prevalence").item() == expected
        assert n_cases(project) == expected
    assert not project.refresh().is_rebuilt
    assert sorted(path.name for path in project.folder.glob("*registry*")) == [
        ".registry.duckdb.lock",
        "registry.duckdb",
        "registry.duckdb.previous",
    ]


def test_a_second_refresh_exits_with_75_and_a_stopped_one_tidies_up(project):
    before = contents(project)
    with paused_refresh(
        project, "prevdb._database.building.write_empty_database", "after"
    ) as first:
        second = run("refresh", "--json", "-p", project.folder)
        assert (second.returncode, json.loads(second.stdout)["status"]) == (75, "busy")
        assert run("rollback", "-p", project.folder).returncode == 75
        first.terminate()
        assert first.wait() == 128 + signal.SIGTERM
    assert contents(project) == before


def test_of_two_that_start_together_one_builds(project):
    command = [*PREVDB, "refresh", "--json", "-p", project.folder]
    racers = [subprocess.Popen(command, stdout=subprocess.PIPE) for _ in range(2)]
    statuses = sorted(json.loads(racer.communicate()[0])["status"] for racer in racers)
    assert statuses in (["busy", "rebuilt"], ["rebuilt", "unchanged"])
    assert project.sql("SELECT refresh_id, n_cases FROM refreshes").rows() == [(1, 1), (2, 2)]


@pytest.mark.parametrize("room", [20_000, 1_000_000])
def test_a_full_disk_leaves_every_file_as_it_was(project, room):
    before = contents(project)
    result = subprocess.run(
        [*PREVDB, "refresh", "-p", project.folder],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
        check=False,
    )
    assert result.returncode == 1
    assert "free space" in result.stderr
    assert "Traceback" not in result.stderr
    assert contents(project) == before
