"""A bad night stays away from the readers, until it is mended or accepted."""

import json
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import tarfile
from contextlib import closing
from pathlib import Path

import pytest

import prevdb
from tests.commands import run
from tests.docs.pages import ROOT, examples_in
from tests.inputs.rows import case, settings
from tests.pipeline.clients import edit, n_cases
from tests.support import merged, write_project

YEARS, REGIONS = range(2011, 2021), ("north", "south")
# 20 cases in each year and region, of whom 5 die on 1 September of that year.
CASES = [
    case(
        person_id=f"person-{year}-{region}-{i}",
        region=region,
        site="C50" if i % 2 else "C18",
        diagnosis_date=f"{year}-05-01",
        **({"vital_status": "dead", "last_contact_date": f"{year}-09-01"} if i < 5 else {}),
    )
    for year in YEARS
    for region in REGIONS
    for i in range(20)
]
POPULATION = [
    {"year": year, "sex": sex, "age": "0+", "region": region, "population": 50_000}
    for year in range(2011, 2022)
    for sex in ("female", "male")
    for region in REGIONS
]
HOLDING = settings(registry={"hold_suspect": True}, results={"age_groups": [0]})


def write(folder, rows=CASES, people=POPULATION, **changes):
    return write_project(folder, merged(HOLDING, changes), cases=rows, population=people)


def findings_of(project):
    with pytest.raises(prevdb.BuildHeldError) as raised:
        project.refresh()
    return raised.value.findings


def held_file(project):
    return project.folder / "registry.duckdb.held"


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    project = write(tmp_path_factory.mktemp("good"))
    project.refresh()
    return project


@pytest.fixture(scope="module")
def cut_short(good, tmp_path_factory):
    folder = shutil.copytree(good.folder, tmp_path_factory.mktemp("cut") / "project")
    project = write(folder, CASES[:360])
    project.database.chmod(0o640)
    findings_of(project)
    return project


@pytest.fixture
def folder(good, tmp_path):
    return shutil.copytree(good.folder, tmp_path / "project")


@pytest.fixture
def held(cut_short, tmp_path):
    return prevdb.Project(shutil.copytree(cut_short.folder, tmp_path / "project"))


@pytest.fixture
def no_building(monkeypatch):
    monkeypatch.setattr("prevdb._pipeline.refresh.Build", None)


def test_the_commands_tell_of_a_held_build(held, good):
    built = held_file(held).stat().st_mtime_ns
    done = run("refresh", "--json", "-p", held.folder)
    outcome = json.loads(done.stdout)
    assert (done.returncode, outcome["status"]) == (3, "held")
    assert outcome["findings"][:2] == [
        "Cases fell from 400 to 360 (-10.0%).",
        "Cases in 2020 fell from 40 to 0 (-100.0%).",
    ]
    assert "--accept" in done.stderr
    assert held_file(held).stat().st_mtime_ns == built
    assert held.database.read_bytes() == good.database.read_bytes()
    assert os.name == "nt" or held_file(held).stat().st_mode & 0o777 == 0o640
    assert "- Cases in 2020 fell from 40 to 0" in run("status", "-p", held.folder).stdout
    done = run("sql", "--held", "SELECT count(*) FROM cases", "--format", "csv", "-p", held.folder)
    assert done.stdout.split()[-1] == "360"


def test_accepting_builds_nothing_and_takes_analysts_work_as_it_is_now(held, no_building):
    edit(held, "CREATE TABLE notes AS SELECT 'after the hold' AS note")
    result = held.refresh(accept=True)
    assert (result.is_rebuilt, result.n_cases) == (True, 360)
    assert held.sql("FROM notes").item() == "after the hold"
    history = held.sql("SELECT is_accepted, findings LIKE '%400 to 360%' FROM refreshes")
    assert history.rows() == [(False, None), (True, True)]
    assert [each.endswith("--accept`.") for each in result.warnings if "400 to" in each] == [True]
    assert not held_file(held).exists()
    assert not held.refresh().is_rebuilt
    held.rollback()
    assert n_cases(held) == 400


def test_without_the_setting_it_goes_in_with_a_warning(held, no_building):
    write(held.folder, CASES[:360], registry={"hold_suspect": None})
    warning = held.refresh().warnings[0]
    assert "Cases in 2020 fell from 40 to 0." in warning
    assert "hold_suspect = true" in warning
    assert held.sql("SELECT max(is_accepted) FROM refreshes").item() is False


def test_max_change_holds_by_itself(held, no_building):
    # Five-year prevalence falls from 5 * 30 to 4 * 30.
    write(held.folder, CASES[:360], registry={"hold_suspect": False, "max_change": 0.19})
    assert any("max_change = 0.19" in each and "150 to 120" in each for each in findings_of(held))
    write(held.folder, CASES[:360], registry={"hold_suspect": False, "max_change": 0.3})
    assert held.refresh().is_rebuilt


def test_a_second_bad_night_is_judged_by_the_last_good_one_despite_other_settings(held):
    no_deaths = [
        row | {"vital_status": "alive", "last_contact_date": "2020-12-31"}
        if row["region"] == "south"
        else row
        for row in CASES
    ]
    write(held.folder, no_deaths, POPULATION[:-8], registry={"first_year": 2013})
    found = findings_of(held)
    assert "Deaths in region south fell from 40 to 0 (-100.0%)." in found
    assert "The population no longer has 2020-2021." in found
    assert not any(each.startswith("Cases") for each in found)
    assert not Path(f"{held.database}.previous").exists()

    write(held.folder, CASES[1:])
    assert held.refresh().n_cases == 399
    assert not held_file(held).exists()
    assert held.sql("SELECT refresh_id FROM refreshes").rows() == [(1,), (2,)]
    lost = "SELECT shortfall FROM internal.shortfalls WHERE measure = 'cases' AND year IS NULL"
    assert held.sql(f"{lost} AND region IS NULL").item() == 1


def test_the_good_extract_coming_back_ends_the_hold(held, no_building):
    assert not write(held.folder).refresh().is_rebuilt
    assert not held_file(held).exists()


def test_other_years_sites_regions_follow_up_and_rules_pass(folder):
    (folder / "sites.csv").write_text("site,codes\nall,C50\nbreast,C50\n")
    (folder / "regions.csv").write_text("region,first_year\nnorth,2012\nsouth,2016\n")
    project = write(
        folder,
        registry={"first_year": 2012, "last_year": 2019, "max_change": 0.01},
        prevalence={"index_dates": None, "multiple_primaries": "first_ever"},
        sites={"path": "sites.csv"},
        regions={"path": "regions.csv"},
    )
    assert project.refresh().n_cases == 10 * (8 + 4)
    assert project.sql("SELECT count(findings) FROM refreshes").item() == 0


def test_a_source_database_is_read_again_but_its_held_build_is_kept(folder):
    with closing(sqlite3.connect(folder / "source.db")) as source, source:
        source.execute(f"CREATE TABLE t ({', '.join(CASES[0])})")
        rows = [list(row.values()) for row in CASES[40:]]
        source.executemany(f"INSERT INTO t VALUES ({', '.join('?' * len(rows[0]))})", rows)
    project = write(folder, None, cases={"url": "sqlite:///source.db", "query": "SELECT * FROM t"})
    assert "Cases in 2011 fell from 40 to 0 (-100.0%)." in findings_of(project)
    started = run("sql", "--held", "SELECT max(started_at) FROM refreshes", "-p", folder).stdout
    project.refresh(accept=True)
    assert run("sql", "SELECT max(started_at) FROM refreshes", "-p", folder).stdout == started


def test_a_database_of_the_first_format_is_compared_as_it_is(tmp_path):
    with tarfile.open(ROOT / "tests/released/format_1/project.tar.xz") as archive:
        archive.extractall(tmp_path, filter="data")
    path = tmp_path / "prevdb.toml"
    path.write_text(path.read_text().replace("[registry]", "[registry]\nhold_suspect = true"))
    lines = (tmp_path / "cases.csv").read_text().splitlines(keepends=True)
    (tmp_path / "cases.csv").write_text("".join(lines[: len(lines) * 9 // 10]))
    project = prevdb.Project(tmp_path)
    assert findings_of(project)[0].startswith(f"Cases fell from {n_cases(project):,} to")


@pytest.mark.skipif(os.name == "nt", reason="the script is for a POSIX shell")
def test_the_nightly_script_publishes_only_what_went_in(held):
    page = examples_in(ROOT / "docs" / "scheduling.md")
    (script,) = (each.code for each in page if each.code.startswith("#!/bin/sh"))
    script = re.sub(r"(?m)^cd \S+", f"cd '{held.folder}'", script)
    script = script.replace("/opt/prevdb/.venv/bin/prevdb", f"'{sys.executable}' -m prevdb")

    def night():
        return subprocess.run(["sh", "-c", script], capture_output=True, text=True, timeout=120)

    done = night()
    assert (done.returncode, (held.folder / "published.duckdb").exists()) == (3, False)
    printed = next(each.code for each in page if each.code.startswith("Error: The build"))
    assert done.stderr == printed
    write(held.folder)
    assert (night().returncode, (held.folder / "published.duckdb").exists()) == (0, True)
