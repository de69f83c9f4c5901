"""A release gives what the database gave on its day, whatever has happened since."""

import json
import shutil

import duckdb
import pytest
from click.testing import CliRunner

import prevdb
from prevdb._cli import _prevdb
from prevdb._database import formats, migrate
from prevdb._database.definitions import stored_in_order
from prevdb._resources import ROOT
from tests.commands import CASES, SETTINGS
from tests.support import refreshed, write_project

LATER_FORMAT = """
from alembic import op

revision, down_revision = "9999", "{}"

def upgrade():
    op.execute("ALTER TABLE cases ADD COLUMN area VARCHAR")
    op.execute("UPDATE refreshes SET version = 'as migrated'")
"""


def command(project, *arguments):
    arguments = ["-p", project.folder, *arguments]
    return CliRunner().invoke(_prevdb, list(map(str, arguments)), catch_exceptions=False).stdout


def tables_in(path):
    with duckdb.connect(path, read_only=True) as connection:
        names = connection.sql("SELECT table_name, comment FROM duckdb_tables()").fetchall()
        return {name: (text, connection.sql(f"FROM {name}").fetchall()) for name, text in names}


@pytest.fixture(scope="module")
def that_day(released, tmp_path_factory):
    folder = tmp_path_factory.mktemp("that_day")
    with duckdb.connect(
        shutil.copyfile(released.database, folder / "registry.duckdb")
    ) as connection:
        own = released.sql(
            "SELECT comment FROM duckdb_tables() WHERE table_name = 'warnings'", release="annual"
        )
        connection.execute(f"COMMENT ON TABLE warnings IS $${own.item()}$$")
    shutil.copy(released.folder / "prevdb.toml", folder)
    prevdb.Project(folder).publish(folder / "out.duckdb")
    return released.report(folder / "out.html").read_text(), tables_in(folder / "out.duckdb")


def test_views_and_macros_give_the_same_rows(released):
    names = [each.name for each in stored_in_order() if each.is_public and each.kind == "VIEW"]
    with released.connect() as live, released.connect(release="Annual") as frozen:
        for name in [*names, "warnings", "populations", "incidence_rates_for_years(2016, 2020)"]:
            query = f"FROM {name} ORDER BY ALL"
            assert frozen.sql(query).fetchall() == live.sql(query).fetchall(), name


def test_outputs_are_the_same_when_all_else_is_gone(released, that_day, tmp_path):
    shutil.copytree(released.folder / "releases", tmp_path / "releases")
    project = prevdb.Project(tmp_path)
    command(project, "report", "--release", "annual")
    (tmp_path / "prevdb.toml").write_text("[publish\nmin_count = 1")
    command(project, "publish", tmp_path / "out.duckdb", "--release", "annual")
    assert ((tmp_path / "report.html").read_text(), tables_in(tmp_path / "out.duckdb")) == that_day
    assert "Counts under 8" in that_day[1]["prevalence"][0]


@pytest.mark.parametrize(
    ("settings", "name"), [("path = 'new.csv", "new.csv"), ("[", "population.csv")]
)
def test_broken_settings_do_not_let_an_output_replace_an_input(copy, settings, name):
    (copy.folder / "prevdb.toml").write_text(settings)
    query = ("sql", "--release", "annual", "SELECT 1 AS n", "--output")
    with pytest.raises(prevdb.InputError, match="is an input"):
        command(copy, *query, copy.folder / name)
    command(copy, *query, copy.folder / "out.csv")
    assert (copy.folder / "out.csv").read_text().split()[-1] == "1"


def test_a_later_format_reads_it_without_altering_it(copy, that_day, tmp_path, monkeypatch):
    revisions = shutil.copytree(ROOT / "migrations", tmp_path / "migrations") / "versions"
    (revisions / "9999_later.py").write_text(LATER_FORMAT.format(formats.FORMAT_VERSION))
    monkeypatch.setattr(migrate, "ROOT", tmp_path)
    monkeypatch.setattr(formats, "KNOWN_FORMATS", (*formats.KNOWN_FORMATS, "9999"))
    monkeypatch.setattr(formats, "FORMAT_VERSION", "9999")
    (file,) = (copy.folder / "releases").iterdir()
    before = file.read_bytes()
    version = copy.sql("SELECT version FROM refreshes", release="annual").item()

    page = copy.report(release="annual").read_text()
    copy.publish(tmp_path / "out.duckdb", release="annual")

    assert "as migrated" in page
    assert (page.replace("as migrated", version), tables_in(tmp_path / "out.duckdb")) == that_day
    assert [each.read_bytes() for each in file.parent.iterdir()] == [before]


def test_the_page_prints_what_its_query_gives(demo):
    page = (ROOT / "docs" / "releases.md").read_text(encoding="utf-8")
    query = page.partition('--release annual-2020 "')[2].partition('"')[0]
    assert command(demo, "sql", query) in page


def test_an_unknown_name_lists_those_that_there_are(released):
    with pytest.raises(prevdb.InputError, match="There are: annual"):
        released.sql("SELECT 1", release="../registry")


def test_a_file_that_is_no_release_is_not_taken_for_one(copy):
    shutil.copy(copy.database, copy.folder / "releases" / "plain.duckdb")
    with pytest.raises(prevdb.InputError, match="is not a release"):
        copy.report(release="plain")


def test_nothing_differs_on_the_day(released):
    found = released.compare("annual")
    assert (found.inputs, found.settings) == ((), ())
    assert set(found.headlines["persons_change"].drop_nulls()) == {0}


def test_compare_shows_what_has_changed(tmp_path):
    counted = {"prevalence": {"index_dates": ["2020-12-31"], "durations": [5]}}
    project = refreshed(tmp_path, SETTINGS | counted, cases=CASES)
    command(project, "release", "2020 final")
    counted["prevalence"]["durations"] = [5, 10]
    late_report = "    male,1950-01-01,2020-05-01,2020-12-31,alive\n"
    write_project(
        tmp_path, SETTINGS | counted | {"publish": {"min_count": 3}}, cases=CASES + late_report
    )
    project.refresh()

    found = json.loads(command(project, "compare", "2020 final", "--json"))
    keys = ("measure", "duration_years", "released_persons", "persons", "persons_change")
    assert [[row[key] for key in keys] for row in found["headlines"]] == [
        ["estimated_prevalence", 5, 2, 3, 0.5],
        ["estimated_prevalence", 10, None, 4, None],
        ["prevalence", 5, 2, 3, 0.5],
        ["prevalence", 10, None, 4, None],
    ]
    assert [each["name"] for each in found["inputs"]] == ["cases.csv"]
    assert found["settings"] == [
        {"name": "prevalence.durations", "released": [5], "today": [5, 10]},
        {"name": "publish.min_count", "released": 5, "today": 3},
    ]
    text = command(project, "compare", "2020 final")
    assert all(part in text for part in ("+50.0%", "cases.csv: changed", "was 5, is 3"))
    assert "Releases: 2020 final." in command(project, "status")
