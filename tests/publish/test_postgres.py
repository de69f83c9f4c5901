import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import duckdb
import psycopg
import pytest

from prevdb import InputError, PrevdbError
from prevdb._outputs.publish import postgres as target
from prevdb._outputs.publish.publication import Column
from tests.commands import run
from tests.publish.support import (
    BY_SEX_AND_REGION,
    PUBLISHED,
    SMALL_PROJECT,
    break_last_table,
    change_tables,
    set_min_count,
)

# One statement over two tables, so it sees one moment.
STATE = """
    SELECT count(*), count(*) FILTER (WHERE is_hidden), (SELECT count(*) FROM prevdb.warnings)
    FROM prevdb.prevalence
"""


@pytest.fixture
def server(postgres):
    with psycopg.connect(postgres, autocommit=True) as connection:
        yield connection
        connection.execute('DROP SCHEMA IF EXISTS prevdb, "Odd"" name", mine CASCADE')
        connection.execute("DROP ROLE IF EXISTS viewer")


def rows(server, query):
    return server.execute(query).fetchall()


def add_column(monkeypatch):
    def widen(table):
        columns = [*table.columns, Column("newer", "INTEGER", "A later release has this.")]
        return table._replace(columns=columns, source=f"(SELECT *, 7 FROM {table.source})")

    change_tables(monkeypatch, widen)


@contextmanager
def reading(url):
    """Query without pause, and collect the distinct answers. A long wait for a lock is an error."""
    seen, done = set(), threading.Event()

    def read():
        with psycopg.connect(url, autocommit=True, options="-c lock_timeout=20s") as reader:
            while True:
                is_last = done.is_set()
                seen.update(rows(reader, STATE))
                if is_last:
                    return
                time.sleep(0.002)

    with ThreadPoolExecutor(1) as pool:
        future = pool.submit(read)
        try:
            yield seen
        finally:
            done.set()
        future.result()


def test_every_view_arrives_with_its_values_types_and_comments(
    registry, published, postgres, server
):
    registry.publish(postgres, schema='Odd" name')
    server.execute('SET search_path = "Odd"" name"')
    with duckdb.connect(published, read_only=True) as file:
        for name in PUBLISHED:
            expected = file.sql(f"FROM {name}").fetchall()
            assert sorted(map(repr, rows(server, f"TABLE {name}"))) == sorted(
                map(repr, expected)
            ), name
    [(comment, column)] = rows(
        server,
        "SELECT obj_description(oid), col_description(oid, 1) FROM to_regclass('prevalence') oid",
    )
    assert comment.startswith("Limited-duration prevalence")
    assert column == "The day at whose end people are counted."


def test_a_reader_never_sees_an_empty_or_mixed_table(small, postgres, server, monkeypatch):
    small.publish(postgres)
    assert set(rows(server, BY_SEX_AND_REGION.format("prevdb.prevalence"))) == SMALL_PROJECT
    server.execute(
        "TRUNCATE prevdb.warnings; INSERT INTO prevdb.warnings SELECT FROM generate_series(1, 99)"
    )
    set_min_count(small, 3)
    fill, midway = target._fill, []

    def fill_and_look(*arguments):
        fill(*arguments)
        midway.extend(rows(server, STATE))

    monkeypatch.setattr(target, "_fill", fill_and_look)
    server.execute("SET lock_timeout = '1s'")
    with reading(postgres) as seen:
        small.publish(postgres)
    assert midway == [(27, 8, 99)] * 2
    assert seen == {(27, 8, 99), (27, 0, len(small.sql("FROM warnings")))}


def test_grants_and_views_survive_a_release_that_adds_a_column(
    small, postgres, server, monkeypatch
):
    small.publish(postgres)
    server.execute("""
        CREATE ROLE viewer; GRANT USAGE ON SCHEMA prevdb TO viewer;
        GRANT SELECT ON prevdb.prevalence TO viewer;
        CREATE SCHEMA mine; CREATE VIEW mine.board AS SELECT * FROM prevdb.prevalence;
        CREATE TABLE prevdb.notes AS SELECT 'mine' AS note
    """)
    before = set(rows(server, STATE))
    add_column(monkeypatch)
    with reading(postgres) as seen:
        small.publish(postgres)
    assert seen == before
    assert set(rows(server, BY_SEX_AND_REGION.format("mine.board"))) == SMALL_PROJECT
    assert rows(server, "TABLE prevdb.notes") == [("mine",)]
    with server.transaction():
        server.execute("SET LOCAL ROLE viewer")
        assert rows(server, "SELECT DISTINCT newer FROM prevdb.prevalence") == [(7,)]


def test_an_open_transaction_holds_up_only_a_new_column(small, postgres, server, monkeypatch):
    small.publish(postgres)
    with psycopg.connect(postgres) as slow_reader:
        before = rows(slow_reader, STATE)
        small.publish(postgres)
        set_min_count(small, 3)
        add_column(monkeypatch)
        monkeypatch.setattr(target, "_PATIENCE_SECONDS", 0.2)
        with pytest.raises(PrevdbError, match="open transaction"):
            small.publish(postgres)
    assert rows(server, STATE) == before


def test_a_failure_changes_nothing(small, postgres, server, monkeypatch):
    small.publish(postgres)
    before = rows(server, STATE)
    set_min_count(small, 3)
    break_last_table(monkeypatch)
    with pytest.raises(Exception, match="broken"):
        small.publish(postgres)
    assert rows(server, STATE) == before


def test_two_publishers_take_turns(small, postgres, server, monkeypatch):
    waiting = "SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND NOT granted"
    write, met = target._write, threading.Event()

    def write_once_the_other_waits(*arguments):
        for _ in range(0 if met.is_set() else 3000):
            if rows(server, waiting) == [(1,)]:
                met.set()
                break
            time.sleep(0.01)
        write(*arguments)

    monkeypatch.setattr(target, "_write", write_once_the_other_waits)
    strict = f"{postgres}&options=-c%20default_transaction_isolation%3Dserializable"
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(small.publish, [strict, strict]))
    assert met.is_set()
    assert rows(server, STATE)[0][:2] == (27, 8)


@pytest.mark.parametrize("kind", ["TABLE", "VIEW"])
def test_someone_elses_table_is_left_alone(small, postgres, server, kind):
    server.execute(
        f"CREATE SCHEMA prevdb; CREATE {kind} prevdb.warnings AS SELECT 'mine' AS message"
    )
    with pytest.raises(InputError, match=r"prevdb\.warnings exists"):
        small.publish(postgres)
    assert rows(server, "SELECT *, to_regclass('prevdb.prevalence') FROM prevdb.warnings") == [
        ("mine", None)
    ]


def test_rows_that_refer_to_a_published_table_are_not_deleted(small, postgres, server):
    small.publish(postgres)
    server.execute("""
        DELETE FROM prevdb.warnings; ALTER TABLE prevdb.warnings ADD UNIQUE (kind);
        CREATE TABLE prevdb.notes (kind text REFERENCES prevdb.warnings (kind) ON DELETE CASCADE)
    """)
    with pytest.raises(InputError, match="foreign key"):
        small.publish(postgres)


def test_the_owner_of_a_schema_needs_no_other_right(small, postgres, server):
    server.execute("CREATE ROLE viewer LOGIN")
    url = f"{postgres}&user=viewer"
    with pytest.raises(PrevdbError, match=r"permission denied.*allowed to create"):
        small.publish(url)
    server.execute("CREATE SCHEMA prevdb AUTHORIZATION viewer")
    small.publish(url)
    assert rows(server, STATE)[0][0] == 27


def test_the_password_comes_from_the_environment_and_is_never_shown(small, postgres, monkeypatch):
    given, connect = [], psycopg.connect
    monkeypatch.setattr(
        psycopg, "connect", lambda *a, **k: given.append(k["password"]) or connect(*a, **k)
    )
    monkeypatch.setenv("PREVDB_PUBLISH_PASSWORD", "s3cret")
    # The server's message names the database that it lacks.
    with pytest.raises(PrevdbError, match=r'database "\*\*\*" does not exist'):
        small.publish(f"{postgres}&dbname=s3cret")
    assert given == ["s3cret"]


def test_a_password_in_the_target_is_refused_and_not_repeated(small, postgres):
    with pytest.raises(InputError, match="holds a password"):
        small.publish(f"{postgres}&password=s3cret")
    result = run("publish", postgres.replace(":@", ":s3cret@"), "-p", small.folder)
    assert result.returncode == 2
    assert "PREVDB_PUBLISH_PASSWORD" in result.stderr
    assert "s3cret" not in result.stdout + result.stderr
