import sqlite3
import sys
from contextlib import closing
from pathlib import Path

import duckdb
import psycopg
import pytest
import sqlalchemy as sa

from prevdb._settings.urls import without_password
from tests.inputs.readers.registry import CASES, ROWS, loaded, read, refusal

PASSWORD = "p@ss:w/rd%21"
VALUES = ", ".join(str(tuple(map(str, row))) for row in ROWS)
CREATE = (
    "CREATE TABLE tumours (person_id TEXT, sex TEXT, birth_date DATE, diagnosis_date DATE, "
    f"last_contact_date TIMESTAMP, vital_status TEXT); INSERT INTO tumours VALUES {VALUES}"
)
QUERY = "SELECT * FROM tumours WHERE sex LIKE '%ale' AND sex NOT IN (' :name', '%s', '%(a)s', '?');"


@pytest.fixture(scope="module")
def server(postgres):
    """A connection to the cases, which the role `analyst` may read with a password."""
    with psycopg.connect(postgres, autocommit=True) as connection:
        rules = Path(connection.execute("SHOW hba_file").fetchone()[0])
        before = rules.read_text()
        rules.write_text(
            f"local all analyst scram-sha-256\nhost all analyst samehost scram-sha-256\n{before}"
        )
        connection.execute("SELECT pg_reload_conf()")
        connection.execute(f"{CREATE}; CREATE ROLE analyst LOGIN PASSWORD '{PASSWORD}'")
        connection.execute("GRANT SELECT ON tumours TO analyst; CREATE SEQUENCE counter")
        yield connection
        connection.execute("DROP TABLE tumours; DROP ROLE analyst; DROP SEQUENCE counter")
        rules.write_text(before)
        connection.execute("SELECT pg_reload_conf()")


@pytest.fixture
def analyst(postgres, server):
    return sa.make_url(postgres).set(username="analyst").render_as_string().replace(":***@", "@")


@pytest.mark.parametrize("variable", ["PREVDB_SOURCE_PASSWORD", "PGPASSWORD"])
def test_the_password_comes_from_the_environment(tmp_path, monkeypatch, analyst, variable):
    monkeypatch.setenv(variable, PASSWORD)
    assert loaded(tmp_path, url=analyst, query=QUERY) == ROWS


def test_a_wrong_password_is_not_shown(tmp_path, monkeypatch, analyst):
    monkeypatch.setenv("PREVDB_SOURCE_PASSWORD", "wrong-one")
    message = refusal(tmp_path, url=analyst, query=QUERY)
    assert "authentication failed" in message
    assert "wrong-one" not in message


@pytest.mark.parametrize(
    "query",
    [
        "DELETE FROM tumours RETURNING *",
        "SELECT *, nextval('counter') FROM tumours",
        "SELECT 1; COMMIT; DELETE FROM tumours; COMMIT",
    ],
)
def test_a_query_cannot_change_the_source(tmp_path, postgres, server, query):
    assert "query failed" in refusal(tmp_path, url=postgres, query=query)
    state = "SELECT count(*), (SELECT is_called FROM counter) FROM tumours"
    assert server.execute(state).fetchall() == [(3, False)]


def test_rows_come_through_a_cursor_on_the_server(tmp_path, postgres, server):
    query = "SELECT * FROM tumours WHERE EXISTS (SELECT FROM pg_cursors WHERE name != '')"
    assert loaded(tmp_path, url=postgres, query=query) == ROWS


def test_a_failed_conversion_shows_no_value(tmp_path, postgres, server):
    message = refusal(tmp_path, url=postgres, query="SELECT ('id' || person_id)::int FROM tumours")
    assert "could not be converted" in message
    assert "007" not in message


def test_a_query_gives_a_population(tmp_path, postgres, server):
    people = (
        "SELECT year, sex, age, 1.234 AS population FROM generate_series(2001, 2011) year, "
        "unnest(ARRAY['male', 'female']) sex, generate_series(0, 85, 5) age"
    )
    assert read(
        tmp_path,
        {"url": postgres, "query": QUERY},
        CASES,
        "SELECT DISTINCT population FROM populations",
        population={"url": postgres, "query": people},
    ) == [ROWS, [(1.234,)]]


def test_the_missing_extra_is_named(tmp_path, monkeypatch, postgres):
    monkeypatch.setitem(sys.modules, "psycopg", None)
    assert ".[postgres]" in refusal(tmp_path, url=postgres, query=QUERY)


@pytest.mark.parametrize("kind", ["sqlite", "duckdb"])
def test_a_database_file_is_found_from_the_project_and_left_alone(tmp_path, kind):
    with closing({"sqlite": sqlite3, "duckdb": duckdb}[kind].connect(tmp_path / "a.db")) as source:
        for statement in CREATE.split(";"):
            source.execute(statement)
        source.commit()
    url = f"{kind}:///a.db"
    assert "query failed" in refusal(tmp_path, url=url, query="DROP TABLE tumours")
    assert loaded(tmp_path, url=url, query=QUERY) == ROWS
    assert "There is no file" in refusal(tmp_path, url=f"{kind}:///b.db", query=QUERY)


def test_the_projects_own_database_is_refused(tmp_path):
    assert "own database" in refusal(tmp_path, url="duckdb:///registry.duckdb", query="FROM cases")


def test_a_url_with_a_password_is_refused_unseen(tmp_path, postgres):
    message = refusal(tmp_path, url=postgres.replace(":@", ":hunter2@"), query=QUERY)
    assert "PREVDB_SOURCE_PASSWORD" in message
    assert "hunter2" not in message


@pytest.mark.parametrize(
    "url", ["x://u:a/b@h/d", "x://u@h:a@h/d", "x://h/d?password=a", "x:///?odbc_connect=PWD%3Da"]
)
def test_a_password_is_seen_wherever_it_stands(url):
    with pytest.raises(ValueError, match="holds a password"):
        without_password(url)


@pytest.mark.parametrize("url", ["x://u@h:5432/d", "x://h:5432/d?user=u@h", "x:///C:/a@b.db"])
def test_a_port_or_a_drive_is_no_password(url):
    assert without_password(url) == url
