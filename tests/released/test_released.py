"""What each release wrote, and a script written against it, go on working."""

import json
import os
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

import polars as pl
import pytest

import prevdb
from tests.commands import run
from tests.released.contents import RELATIONS, assert_same_rows, contents, figures, read
from tests.support import fix_secret

HERE = Path(__file__).parent
# Views add up stored figures, in an order that is not fixed.
STORED = 1e-12
REFRESHED = 1e-9
SMALL_COUNT = re.compile(r"(?<![\d,.])[1-4](?!\d|[,.]\d)")


class Release:
    """A release's project, unpacked and never changed, and the rows in its database."""

    def __init__(self, source, scratch):
        self.source, self._scratch = source, scratch
        self._folder = scratch.mktemp(source.name)
        with tarfile.open(source / "project.tar.xz") as archive:
            archive.extractall(self._folder, filter="data")
        self.database = self._folder / "registry.duckdb"
        lines = (source / "macro_calls.sql").read_text(encoding="utf-8").splitlines()
        self.calls = [line for line in lines if not line.startswith("--")]
        self._names = read(self.database, RELATIONS)["table_name"].to_list()
        self.rows = contents(self.database, self.calls, self._names)

    def copy(self, project=None):
        folder = self._scratch.mktemp("project")
        shutil.copytree(project.folder if project else self._folder, folder, dirs_exist_ok=True)
        return prevdb.Project(folder)

    def rows_in(self, project):
        return contents(project.database, self.calls, self._names)


@pytest.fixture(scope="module", params=sorted(HERE.glob("format_*")), ids=lambda path: path.name)
def release(request, tmp_path_factory):
    return Release(request.param, tmp_path_factory)


@pytest.fixture(scope="module")
def migrated(release):
    project = release.copy()
    done = run("migrate", "-p", project.folder)
    assert done.returncode == 0, done.stderr
    return project


@pytest.fixture(scope="module", params=["after migrate", "without migrate"])
def refreshed(request, release, migrated):
    project = release.copy(migrated if request.param == "after migrate" else None)
    assert project.refresh(force=True).is_rebuilt
    return project


def test_the_archive_leaves_nothing_empty_or_uncalled(release):
    assert {"prevalence", "analyst_beds", "analyst_load"} <= release.rows.keys()
    assert [name for name, frame in release.rows.items() if frame.is_empty()] == []
    macros = read(
        release.database,
        "SELECT function_name FROM duckdb_functions() WHERE schema_name = 'main' AND NOT internal",
    )
    assert set(macros["function_name"]) == set(re.findall(r"(\w+)\(", " ".join(release.calls)))


def test_sql_reads_the_file_as_it_is(release):
    project = release.copy()
    done = run("sql", "FROM analyst_load", "--format", "json", "-p", project.folder)
    assert done.returncode == 0, done.stderr
    shown = sorted(row["persons_per_bed"] for row in json.loads(done.stdout))
    assert shown == pytest.approx(sorted(release.rows["analyst_load"]["persons_per_bed"]))
    queries = {"prevalence": "FROM prevalence", release.calls[0]: release.calls[0]}
    assert_same_rows(
        {name: project.sql(query) for name, query in queries.items()},
        {name: release.rows[name] for name in queries},
        STORED,
    )
    assert project.database.read_bytes() == release.database.read_bytes()


def test_migrate_keeps_the_rows_of_every_table_view_and_macro(release, migrated):
    assert_same_rows(release.rows_in(migrated), release.rows, STORED)
    assert migrated.migrate() is False


def test_a_union_of_sites_counts_people_once_after_migrate(migrated):
    least, most, each_time = migrated.sql(
        "SELECT sum(lightest), sum(heaviest), sum(total) FROM ("
        "    SELECT min(weight) AS lightest, max(weight) AS heaviest, sum(weight) AS total"
        "    FROM prevalent_cases('2020-12-31', 5) GROUP BY person_id)"
    ).row(0)
    sites = migrated.sql("FROM site_groups")["site"].to_list()
    query = "SELECT persons FROM prevalence_for('2020-12-31', 5, sites := ?)"
    assert least - 1e-6 <= migrated.sql(query, [sites]).item() <= most + 1e-6 < each_time


def test_the_tables_for_bi_have_the_projects_durations_after_migrate(migrated):
    durations = migrated.sql("SELECT DISTINCT duration_years FROM prevalence").to_series()
    for table in ("bi_by_site", "bi_all_cancers"):
        assert set(migrated.sql(f"FROM {table}").columns) > {f"persons_{n}y" for n in durations}


def test_migrate_keeps_the_analysts_comment(migrated):
    comment = migrated.sql("SELECT comment FROM duckdb_tables WHERE table_name = 'analyst_beds'")
    assert comment.item() == "Typed in by an analyst."


def quoting_small_counts(warnings):
    return warnings.filter(pl.col("kind").is_in(["rejected_rows", "unknown_age"]))["message"]


def test_the_report_is_written_after_migrate(release, migrated, tmp_path):
    report = migrated.report(tmp_path / "report.html").read_text(encoding="utf-8")
    assert "prostate" in report.lower()
    assert "<svg" in report
    assert "not been refreshed since prevdb was upgraded" in report
    for message in quoting_small_counts(release.rows["warnings"]):
        assert " ".join(message.split()[:4]) not in report


def test_publish_hides_small_counts_after_migrate(release, migrated, tmp_path):
    target = tmp_path / "bi.duckdb"
    migrated.publish(target)

    released = quoting_small_counts(release.rows["warnings"])
    published = quoting_small_counts(read(target, "FROM warnings"))
    assert [bool(SMALL_COUNT.search(message)) for message in released] == [True, True]
    assert [SMALL_COUNT.findall(message) for message in published] == [[], []]

    keys = [
        "index_date",
        "duration_years",
        "site",
        "sex",
        "region",
        "breakdown",
        "category",
        "age_group",
    ]
    prevalence = release.rows["prevalence"].select(*keys, "persons")
    copy = read(target, "FROM prevalence")
    assert len(copy) == len(prevalence)
    shown = copy.filter(~pl.col("is_hidden"))
    assert shown["persons"].max() == pytest.approx(prevalence["persons"].max())
    assert not shown["persons"].is_between(0, 5, closed="none").any()
    expected = prevalence.join(shown, on=keys, how="semi")
    assert_same_rows({"prevalence": shown}, {"prevalence": expected}, STORED)
    assert "analyst_beds" not in read(target, RELATIONS)["table_name"]


def test_publish_rounds_the_same_people_alike_after_migrate(migrated, tmp_path):
    project = prevdb.Project(shutil.copytree(migrated.folder, tmp_path / "project"))
    settings = project.folder / "prevdb.toml"
    text = re.sub(r"(?m)^\[publish\][^\[]*", "", settings.read_text(encoding="utf-8"))
    settings.write_text(f'{text}\n[publish]\nprotection = "round"\n', encoding="utf-8")
    fix_secret(project.folder)
    project.publish(tmp_path / "bi.duckdb")
    keys = ["index_date", "duration_years", "site", "region", "breakdown", "category", "age_group"]
    shown = read(tmp_path / "bi.duckdb", "FROM prevalence WHERE site = 'prostate'")
    rows = shown.join(project.sql("FROM prevalence"), on=[*keys, "sex"])
    assert (rows["persons"] % 5 == 0).all()
    assert ((rows["persons"] - rows["persons_right"]).abs() < 5).all()
    assert rows.group_by(*keys, "persons_right").agg(n=pl.col("persons").n_unique())["n"].max() == 1
    # The count alone does not decide its figure.
    assert rows.group_by("persons_right").agg(n=pl.col("persons").n_unique())["n"].max() == 2


def assert_rolled_back(project, release):
    names = ["refreshes", "headline_changes", "prevalence", "analyst_load", "mid_2020"]
    released = {name: release.rows[name] for name in names}
    assert_same_rows(contents(project.database, [], names), released, STORED)


def test_rollback_after_migrate_goes_back_to_a_file_of_the_release(release):
    project = release.copy()
    previous = project.folder / "registry.duckdb.previous"
    shutil.copyfile(release.database, previous)
    project.migrate()
    project.rollback()
    assert not previous.exists()
    assert_rolled_back(project, release)


def test_a_refresh_gives_the_same_figures(release, refreshed):
    found = release.rows_in(refreshed)
    assert_same_rows(figures(found, release.rows), figures(release.rows, release.rows), REFRESHED)

    history = found["refreshes"].sort("refresh_id")
    assert_same_rows({"history": history[:-1]}, {"history": release.rows["refreshes"]}, STORED)
    changes = found["headline_changes"].join(
        release.rows["headline_changes"], on="measure", how="semi"
    )
    assert changes["previous_persons"].to_list() == pytest.approx(
        changes["persons"].to_list(), rel=REFRESHED
    )


def test_rollback_undoes_the_first_refresh_of_a_later_release(release, refreshed):
    project = release.copy(refreshed)
    project.rollback()
    assert_rolled_back(project, release)


def test_a_script_written_against_the_release_runs(release, tmp_path):
    done = subprocess.run(
        [sys.executable, release.source / "program.py"],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(Path(prevdb.__file__).parent.parent)},
        capture_output=True,
        encoding="utf-8",
        timeout=300,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    assert done.stdout == "Every figure is as expected.\n"
