"""Whatever may hold case rows is as private as the database, whatever the umask."""

import ctypes
import os
import stat
import tempfile
from pathlib import Path
from types import SimpleNamespace

import duckdb
import pytest

from prevdb import _windows
from prevdb._database.connections import in_memory
from prevdb._database.swapping import previous_of, swap_in
from prevdb._drafts import temporary_folder
from prevdb._errors import InUseError
from prevdb._outputs.files import save

pytestmark = pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


@pytest.fixture(autouse=True)
def open_umask():
    before = os.umask(0)
    yield
    os.umask(before)


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
@pytest.mark.parametrize(
    ("of_database", "before", "after"),
    [(0o600, None, 0o600), (0o640, None, 0o640), (0o600, 0o666, 0o600), (0o640, 0o600, 0o600)],
)
def test_saved_rows_are_as_private_as_the_database(tmp_path, ending, of_database, before, after):
    database, output = tmp_path / "registry.duckdb", tmp_path / f"rows.{ending}"
    database.touch(of_database)
    if before:
        output.touch(before)
    save(in_memory().sql("SELECT 1 AS person_id"), output, database)
    assert mode(output) == after
    assert set(tmp_path.iterdir()) == {database, output}


def test_a_query_spills_to_a_private_folder_which_is_emptied(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with in_memory({"memory_limit": "20MB", "threads": "1"}) as connection:
        connection.execute("CREATE TEMP TABLE big AS SELECT hash(i) FROM range(4000000) t(i)")
        spilled = [
            Path(name)
            for (name,) in connection.sql("SELECT path FROM duckdb_temporary_files()").fetchall()
        ]
        assert spilled
        assert {mode(each.parent.parent) for each in spilled} == {0o700}
    assert not any(each.exists() for each in spilled)
    assert not list(tmp_path.iterdir())


def test_scratch_files_go_after_a_failure(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    failing = duckdb.sql("SELECT if(i < 500000, i, error('late')) FROM range(600000) t(i)")
    with pytest.raises(duckdb.Error), temporary_folder() as scratch:
        save(failing, scratch / "rows.csv")
    assert not list(tmp_path.iterdir())


def swap_on_windows(folder, monkeypatch, error):
    """Swap through a stand-in for ReplaceFileW that fails as Microsoft documents."""

    def replace_file(replaced, replacement, backup, flags, *_):
        assert flags == 0  # the others let it succeed without the access list
        if error in (0, 1177):
            Path(replaced).rename(backup)
        if not error:
            Path(replacement).rename(replaced)
            (folder / "merged").touch()
        return not error

    kernel = SimpleNamespace(ReplaceFileW=replace_file)
    monkeypatch.setattr(_windows, "IS_WINDOWS", True)
    monkeypatch.setattr(ctypes, "WinDLL", lambda *_, **__: kernel, raising=False)
    monkeypatch.setattr(ctypes, "get_last_error", lambda: error, raising=False)
    (scratch := folder / "scratch").mkdir()
    (folder / "live").write_text("old")
    (scratch / "build").write_text("new")
    swap_in(scratch / "build", folder / "live", scratch, is_private=True)


def test_a_swap_on_windows_uses_the_call_that_keeps_the_access_list(tmp_path, monkeypatch):
    swap_on_windows(tmp_path, monkeypatch, 0)
    assert (tmp_path / "live").read_text() == "new"
    assert previous_of(tmp_path / "live").read_text() == "old"
    assert {each.name for each in tmp_path.iterdir()} == {
        "live",
        "live.previous",
        "merged",
        "scratch",
    }


@pytest.mark.parametrize("error", [32, 1175, 1176, 1177])
def test_a_refused_swap_on_windows_leaves_both_files(tmp_path, monkeypatch, error):
    with pytest.raises(InUseError):
        swap_on_windows(tmp_path, monkeypatch, error)
    assert (tmp_path / "live").read_text() == "old"
    assert (tmp_path / "scratch" / "build").read_text() == "new"
