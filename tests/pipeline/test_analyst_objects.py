import shutil

import pytest

import prevdb
from tests.pipeline.clients import contents, edit, n_cases

THEIRS = """
    CREATE SCHEMA "my work";
    CREATE TYPE priority AS ENUM ('low', 'high');
    CREATE SEQUENCE ids;
    CREATE TABLE "my work".plans (
        id INTEGER PRIMARY KEY DEFAULT nextval('ids'), level priority, twice AS (2 * id)
    );
    INSERT INTO "my work".plans (level) VALUES ('high');
    CREATE TABLE "my work".steps (plan INTEGER REFERENCES "my work".plans (id));
    INSERT INTO "my work".steps VALUES (1);
    CREATE MACRO beds(persons, each := 3) AS persons * each;
    CREATE VIEW need AS SELECT beds(max(persons)) AS beds FROM prevalence;
    COMMENT ON VIEW need IS 'Beds needed';
"""


def assert_theirs_is_whole(project, beds):
    assert project.sql('SELECT * FROM "my work".plans, "my work".steps, need').rows() == [
        (1, "high", 2, 1, beds)
    ]
    comment = "SELECT comment FROM duckdb_views WHERE view_name = 'need'"
    assert project.sql(comment).item() == "Beds needed"
    edit(project, """INSERT INTO "my work".plans (level) VALUES ('low')""")


def write_sql(project, **files):
    (project.folder / "sql").mkdir(exist_ok=True)
    for name, text in files.items():
        (project.folder / "sql" / f"{name}.sql").write_text(text, encoding="utf-8-sig")


def test_what_an_analyst_made_survives_a_refresh_and_a_rollback(project):
    edit(project, THEIRS)
    project.refresh()
    assert_theirs_is_whole(project, beds=6)
    project.rollback()
    assert project.sql('SELECT count(*), max(beds) FROM "my work".plans, need').row(0) == (2, 3)


def test_the_projects_sql_runs_last_and_what_it_made_goes_with_it(project):
    edit(project, "CREATE TABLE targets AS SELECT 10 AS target")
    (project.folder / "extra.csv").write_text("extra\n100\n")
    write_sql(
        project,
        a="CREATE TABLE gap AS SELECT target - n_cases AS gap FROM targets, refreshes\n"
        "ORDER BY refresh_id DESC LIMIT 1;",
        b="CREATE TABLE total AS SELECT gap + extra FROM gap, 'extra.csv';\n-- A diary\n"
        "CREATE TABLE IF NOT EXISTS runs (n INTEGER); INSERT INTO runs FROM total",
    )
    project.refresh()
    assert project.sql("FROM total").item() == 108

    (project.folder / "sql" / "b.sql").unlink()
    assert project.refresh().is_rebuilt
    tables = set(project.sql("SHOW TABLES")["name"])
    assert tables & {"targets", "gap", "total", "runs"} == {"targets", "gap", "runs"}
    assert project.sql("FROM runs").item() == 108


def test_a_fault_in_the_projects_sql_is_placed_without_quoting_data(project):
    write_sql(project, mine="SELECT 1;\n\n-- Why\nSELECT birth_date::VARCHAR::INTEGER FROM cases;")
    before = contents(project)
    with pytest.raises(prevdb.InputError, match=r"sql/mine\.sql, line 4: Conversion") as caught:
        project.refresh()
    assert "1950" not in str(caught.value)
    assert contents(project) == before


@pytest.mark.parametrize(
    "statement", ["CREATE OR REPLACE VIEW Trends", "DROP VIEW trends; CREATE TABLE trends"]
)
def test_the_projects_sql_cannot_put_its_own_rows_under_a_name_of_prevdbs(project, statement):
    write_sql(project, own=f"{statement} AS SELECT case_id FROM cases")
    with pytest.raises(prevdb.InputError, match=r"sql/own\.sql: prevdb needs the name trends"):
        project.refresh()


def test_a_name_that_a_release_takes_is_never_overwritten(project):
    edit(project, "DELETE FROM internal.built_objects WHERE name = 'prevalence_by_band'")
    before = contents(project)
    with pytest.raises(prevdb.InputError, match="prevalence_by_band, which your own view has"):
        project.refresh()
    assert contents(project) == before


def test_a_migration_keeps_the_rows_and_renews_the_views(project, monkeypatch, tmp_path_factory):
    assert not project.migrate()
    edit(project, f"{THEIRS}; CREATE OR REPLACE VIEW prevalence_by_band AS SELECT 'outdated'")

    # A later release, whose revision adds a column.
    root = tmp_path_factory.mktemp("release")
    shutil.copytree(prevdb._resources.ROOT / "migrations", root / "migrations")
    (root / "migrations" / "versions" / "next.py").write_text(
        f"from alembic import op\nrevision, down_revision = 'next', "
        f"{prevdb._database.formats.FORMAT_VERSION!r}\n"
        "def upgrade():\n    op.execute('ALTER TABLE regions ADD COLUMN share DOUBLE')\n"
    )
    monkeypatch.setattr("prevdb._database.migrate.ROOT", root)
    monkeypatch.setattr("prevdb._pipeline.maintenance.FORMAT_VERSION", "next")
    known = (*prevdb._database.formats.KNOWN_FORMATS, "next")
    monkeypatch.setattr("prevdb._database.formats.KNOWN_FORMATS", known)

    assert project.migrate()
    assert not project.migrate()
    assert "share" in project.sql("FROM regions").columns
    assert (
        n_cases(project),
        project.sql("SELECT max(persons) FROM prevalence_by_band").item(),
    ) == (1, 1)
    assert_theirs_is_whole(project, beds=3)
