"""What is rebuilt and when, what is remembered, and going back."""

import json
import shutil
import sqlite3
from contextlib import closing

import pytest

import prevdb
from prevdb._pipeline.fingerprint import Fingerprint
from prevdb._settings.validation import load_settings
from tests.commands import run
from tests.inputs.rows import case, settings
from tests.pipeline.clients import contents, edit, n_cases
from tests.support import refreshed, write_project


def test_an_unchanged_project_is_rebuilt_only_by_force(unchanged):
    before = contents(unchanged)
    outcome = json.loads(run("refresh", "--json", "-p", unchanged.folder).stdout)
    assert (outcome["status"], outcome["n_cases"]) == ("unchanged", 1)
    assert outcome["headlines"][0]["view"] == "estimated_prevalence"
    assert contents(unchanged) == before

    size = unchanged.database.stat().st_size
    assert unchanged.refresh(force=True).is_rebuilt
    assert unchanged.sql("SELECT refresh_id FROM refreshes").rows() == [(1,), (2,)]
    assert unchanged.database.stat().st_size <= size + 262_144  # a block, for the headlines


def test_a_changed_setting_is_rebuilt_and_status_names_it(unchanged):
    write_project(unchanged.folder, settings(results={"confidence": 0.9}), cases=[case()])
    assert "since the last refresh: prevdb.toml." in run("status", "-p", unchanged.folder).stdout
    assert unchanged.refresh().is_rebuilt


def test_another_version_of_prevdb_rebuilds(unchanged, monkeypatch):
    monkeypatch.setattr("prevdb._pipeline.fingerprint.program_hash", lambda: "another")
    assert unchanged.refresh().is_rebuilt


def test_every_file_that_is_read_is_hashed(tmp_path):
    sections = {
        "cases": {"path": "years/*.csv", "patients": {"path": "export.dic"}},
        "population": {"path": ["people.csv"]},
        "complete_prevalence": {"parameters": "parameters.csv"},
    }
    read = {"years/1.csv", "years/2.csv", "export.dic", "export.txt", "people.csv"}
    read |= {"parameters.csv", "sql/mine.sql"}
    for name in [*read, "notes.txt", "people.xlsx"]:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text("abc")
    write_project(tmp_path, settings(**sections))
    hashes = Fingerprint(tmp_path, load_settings(tmp_path)).hashes()
    assert set(hashes) - {"prevdb itself"} == read
    assert hashes["people.csv"].startswith("ba7816bf8f01cfea")  # FIPS 180's example


def test_a_source_database_is_read_but_rebuilt_only_when_its_rows_change(tmp_path):
    with closing(sqlite3.connect(tmp_path / "source.db", isolation_level=None)) as source:
        source.execute(f"CREATE TABLE t ({', '.join(case())})")
        source.execute("INSERT INTO t VALUES (?, ?, ?, ?, ?)", list(case().values()))
        cases = {"url": "sqlite:///source.db", "query": "SELECT * FROM t"}
        project = refreshed(tmp_path, settings(cases=cases))
        assert not project.refresh().is_rebuilt
        source.execute("UPDATE t SET sex = 'male'")
    assert project.refresh().is_rebuilt


def test_a_broken_extract_is_warned_of_and_rolled_back(tmp_path):
    def extract(**counts):
        rows = [
            case(site=site, person_id=f"{site}-{i}") for site, n in counts.items() for i in range(n)
        ]
        return refreshed(tmp_path, settings(), cases=rows)

    extract(C50=200, C18=100, C34=12, C73=2)
    project = extract(C50=210, C18=60, C73=4)
    query = "SELECT site, previous_persons, persons, persons_change, is_large FROM headline_changes"
    changes = {
        site: values for site, *values in project.sql(f"{query} WHERE region = 'all'").rows()
    }
    measures = project.sql("SELECT measure FROM headline_changes")["measure"]
    assert measures.rle().struct["value"].to_list() == ["estimated_prevalence", "prevalence"]
    assert changes["breast"] == [200, 210, pytest.approx(0.05), False]
    assert changes["colon"] == [100, 60, pytest.approx(-0.4), True]
    assert changes["lung"] == [12, 0, -1, True]
    assert changes["thyroid"] == [2, 4, 1, False]
    suspect, large_change, *_ = project.refresh().warnings
    assert "Cases fell from 314 to 274." in suspect
    assert "all, colon, colorectum, lung." in large_change
    assert b"C34-" not in project.database.read_bytes()

    edit(project, "CREATE TABLE notes AS SELECT 'since the refresh' AS note")
    result = run("rollback", "-p", tmp_path)
    assert "back at refresh 1" in result.stdout
    assert (n_cases(project), project.sql("FROM notes").item()) == (314, "since the refresh")
    with pytest.raises(prevdb.InputError, match="no earlier database"):
        project.rollback()


def test_a_damaged_database_is_set_aside_by_a_rollback(unchanged):
    shutil.copyfile(unchanged.database, f"{unchanged.database}.previous")
    unchanged.database.write_text("damaged")
    with pytest.raises(prevdb.PrevdbError, match="prevdb rollback"):
        unchanged.refresh()
    unchanged.rollback()
    assert n_cases(unchanged) == 1
    assert (unchanged.folder / "registry.duckdb.damaged").read_text() == "damaged"


def test_a_failure_is_json_too(project):
    (project.folder / "cases.csv").unlink()
    result = run("refresh", "--json", "-p", project.folder)
    outcome = json.loads(result.stdout)
    assert (result.returncode, outcome["status"]) == (2, "failed")
    assert "No file matches" in outcome["error"]
