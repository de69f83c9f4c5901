import shutil

import pytest

import prevdb
from prevdb._storage.building import exclusive
from tests.inputs.rows import case, persons_by_site, settings
from tests.support import refreshed, write_project


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return refreshed(tmp_path_factory.mktemp("built"), settings(), cases=[case()])


@pytest.fixture
def project(built, tmp_path):
    """A project whose results count one person, and whose case file now has two."""
    shutil.copytree(built.folder, tmp_path, dirs_exist_ok=True)
    return write_project(tmp_path, settings(), cases=[case(), case()])


def contents(project):
    paths = (path for path in project.folder.rglob("*") if path.suffix != ".lock")
    return {path: path.is_file() and path.read_bytes() for path in paths}


def test_a_refresh_replaces_the_results_while_an_open_connection_keeps_the_old(project):
    with project.connect() as earlier:
        assert project.refresh().n_cases == 2
        assert persons_by_site(project) == {"all": 2}
        assert earlier.execute("SELECT count(*) FROM cases").fetchall() == [(1,)]


def test_bad_input_leaves_every_file_as_it_was(project):
    write_project(project.folder, settings(), cases=[case(), case(diagnosis_date="soon")])
    before = contents(project)
    with pytest.raises(prevdb.InputError, match="unusable"):
        project.refresh()
    assert contents(project) == before
    assert persons_by_site(project) == {"all": 1}


def test_an_interruption_at_the_very_end_leaves_every_file_as_it_was(project, monkeypatch):
    def interrupt(connection):
        raise KeyboardInterrupt

    before = contents(project)
    monkeypatch.setattr("prevdb._refresh.add_comments", interrupt)
    with pytest.raises(KeyboardInterrupt):
        project.refresh()
    assert contents(project) == before


def test_a_second_refresh_is_refused_and_leaves_the_first_its_files(project):
    with exclusive(project.database) as scratch:
        (scratch / "build.duckdb").write_text("half built")
        before = contents(project)
        with pytest.raises(prevdb.RefreshRunningError):
            project.refresh()
        assert contents(project) == before
