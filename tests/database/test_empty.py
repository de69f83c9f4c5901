"""The cached empty database: used when it can be trusted, and made anew when not."""

import os
import shutil
import zlib

import duckdb
import pytest

from prevdb._database import empty
from prevdb._database.connections import open_for_writing

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX permissions")


@pytest.fixture
def made(tmp_path, monkeypatch):
    """The paths at which a database was made. Each has contents of its own."""
    paths = []

    def make(path):
        paths.append(path)
        return f"database {len(paths)}".encode()

    monkeypatch.setattr(empty, "_make", make)
    for name in ("XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(name, str(tmp_path / "cache"))
    return paths


def test_it_is_made_once_for_each_release_of_duckdb(tmp_path, made, monkeypatch):
    assert [empty._cached_or_made(tmp_path) for _ in range(2)] == [b"database 1"] * 2
    monkeypatch.setattr(duckdb, "__version__", "another")
    assert empty._cached_or_made(tmp_path) == b"database 2"


@pytest.mark.parametrize("file", ["sql/a/b.sql", "schema/tables/a.sql", "schema/columns.toml"])
def test_a_change_to_the_sql_makes_it_anew(tmp_path, made, monkeypatch, file):
    monkeypatch.setattr(empty, "ROOT", tmp_path)
    (tmp_path / file).parent.mkdir(parents=True)
    for text in "ab":
        (tmp_path / file).write_text(text)
        empty._cached_or_made(tmp_path)
    assert len(made) == 2


def test_a_damaged_entry_is_replaced(tmp_path, made):
    empty._cached_or_made(tmp_path)
    entry = empty._cache_entry()
    entry.write_bytes(entry.read_bytes()[:-1])
    assert [empty._cached_or_made(tmp_path) for _ in range(2)] == [b"database 2"] * 2


@posix_only
@pytest.mark.parametrize("is_folder", [False, True])
def test_what_others_can_write_is_not_trusted(tmp_path, made, is_folder):
    entry = empty._cache_entry()
    entry.write_bytes(zlib.compress(b"planted"))
    entry.chmod(0o600)
    (entry.parent if is_folder else entry).chmod(0o770)
    assert empty._cached_or_made(tmp_path) == b"database 1"


@posix_only
def test_another_users_entry_is_not_trusted(tmp_path, made, monkeypatch):
    empty._cached_or_made(tmp_path)
    monkeypatch.setattr(os, "geteuid", lambda: tmp_path.stat().st_uid + 1)
    assert empty._cached_or_made(tmp_path) == b"database 2"


@posix_only
def test_it_needs_no_home_folder(tmp_path, made, monkeypatch):
    monkeypatch.delenv("XDG_CACHE_HOME")
    monkeypatch.setenv("HOME", str(tmp_path / "missing"))
    assert empty._cached_or_made(tmp_path) == b"database 1"
    assert list(tmp_path.iterdir()) == []


def test_one_copy_does_not_take_the_log_of_another(tmp_path):
    first, second = tmp_path / "first.duckdb", tmp_path / "second.duckdb"
    empty.write_empty_database(first)
    empty.write_empty_database(second)
    with open_for_writing(first, "db") as connection:
        connection.execute("CREATE TABLE stray AS SELECT 1")
        shutil.copyfile(f"{first}.wal", f"{second}.wal")
    with pytest.raises(duckdb.Error, match="WAL does not match"):
        open_for_writing(second, "db")
