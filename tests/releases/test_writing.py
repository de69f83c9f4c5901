"""A release is written whole, privately and once."""

import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import duckdb
import pytest
from hypothesis import given
from hypothesis import strategies as st

import prevdb
from prevdb._releases import writing
from prevdb._releases.names import new_file


def files(project):
    return sorted(file.name.lower() for file in (project.folder / "releases").iterdir())


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX modes")
def test_it_has_the_permissions_of_the_database(released):
    assert (released.folder / "releases" / "annual.duckdb").stat().st_mode & 0o777 == 0o640


@pytest.mark.parametrize("name", ["annual", "ANNUAL"])
def test_it_is_never_overwritten(released, name):
    with pytest.raises(prevdb.InputError, match="never overwritten"):
        released.release(name)


def test_one_of_those_that_race_for_a_name_gets_it(copy):
    with ThreadPoolExecutor(3) as pool:
        tries = [pool.submit(copy.release, name) for name in ("next", "NEXT", "next")]
    errors = [str(each.exception()) for each in tries if each.exception()]
    assert ["never overwritten" in error for error in errors] == [True, True]
    assert files(copy) == ["annual.duckdb", "next.duckdb"]


def test_a_failure_leaves_nothing(copy, monkeypatch):
    def fill_the_disk(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(writing, "write_record", fill_the_disk)
    with pytest.raises(prevdb.PrevdbError, match="No release was made"):
        copy.release("next")
    assert files(copy) == ["annual.duckdb"]


@pytest.mark.parametrize(
    "name", ["", "..", "../x", "a/b", "a\\b", "C:x", "x.", "x\n", "NUL", "x" * 51]
)
def test_a_name_that_no_file_can_have_is_refused(tmp_path, name):
    with pytest.raises(prevdb.InputError, match="name"):
        new_file(tmp_path, name)


@given(st.text("aé1./\\ _-~:'*", max_size=6))
def test_a_name_never_leads_out_of_the_folder(name):
    folder = Path("project").resolve()
    with suppress(prevdb.InputError):
        file = new_file(folder, name).resolve()
        assert (file.parent, file.stem) == (folder / "releases", name)


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ("UPDATE internal.alembic_version SET version_num = '0001'", "prevdb migrate"),
        ("CREATE OR REPLACE VIEW incidence_rates AS SELECT 1", "incidence_rates is not as"),
    ],
)
def test_a_database_that_another_prevdb_would_read_otherwise_is_refused(copy, change, remedy):
    with duckdb.connect(copy.database) as connection:
        connection.execute(change)
    with pytest.raises(prevdb.InputError, match=remedy):
        copy.release("next")


def test_a_refresh_does_not_replace_a_release(copy):
    settings = copy.folder / "prevdb.toml"
    settings.write_text('database = "releases/annual.duckdb"\n' + settings.read_text())
    with pytest.raises(prevdb.InputError, match="is a release"):
        copy.refresh()
