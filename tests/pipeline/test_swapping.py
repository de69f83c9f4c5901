import os
import stat
from pathlib import Path

import duckdb
import pytest

import prevdb
from tests.inputs.rows import case, settings
from tests.pipeline.clients import contents, edit, n_cases, other_process
from tests.support import write_project

COUNT = "SELECT count(*) FROM cases"


def test_readers_keep_the_old_results_and_new_connections_see_the_new(project):
    engine = project.engine()
    with project.connect() as earlier, other_process(project.database, read_only=True) as ask:
        with engine.connect() as connection:
            assert connection.exec_driver_sql(COUNT).scalar() == 1
        assert project.refresh().n_cases == 2
        assert n_cases(project) == 2
        with engine.connect() as connection:
            assert connection.exec_driver_sql(COUNT).scalar() == 2
        assert earlier.execute(COUNT).fetchall() == [(1,)]
        assert ask("SELECT max(persons) FROM prevalence") == "[(1.0,)]"


def test_bad_input_leaves_every_file_as_it_was(project):
    write_project(project.folder, settings(), cases=[case(), case(diagnosis_date="soon")])
    before = contents(project)
    with pytest.raises(prevdb.InputError, match="unusable"):
        project.refresh()
    assert contents(project) == before


def test_a_file_that_is_still_being_written_is_refused(project, monkeypatch):
    def append(*_):
        with (project.folder / "cases.csv").open("a") as file:
            file.write(",".join(case().values()))

    monkeypatch.setattr("prevdb._pipeline.refresh.record_as_built", append)
    with pytest.raises(prevdb.PrevdbError, match=r"cases\.csv changed while"):
        project.refresh()
    assert n_cases(project) == 1


def refuse_swaps(monkeypatch, project, times, error=None):
    """Act as Windows does when the file is open, and return the list of attempts."""
    replace, attempts = Path.replace, []

    def refusing(path, target):
        if target == project.database:
            attempts.append(path)
            if len(attempts) <= times:
                raise error or PermissionError(13, "The file is being used by another process")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", refusing)
    return attempts


def test_a_refused_swap_is_tried_again(project, monkeypatch):
    attempts = refuse_swaps(monkeypatch, project, times=2)
    project.refresh()
    assert (len(attempts), n_cases(project)) == (3, 2)


def test_a_build_that_cannot_be_swapped_in_is_kept_for_the_next_run(
    project, monkeypatch, impatient
):
    refuse_swaps(monkeypatch, project, times=1)
    with pytest.raises(prevdb.PrevdbError, match=r"Close it there.*has been kept") as caught:
        project.refresh()
    assert (caught.value.exit_status, n_cases(project)) == (1, 1)

    monkeypatch.setattr("prevdb._pipeline.refresh.new_database", None)
    assert project.refresh().is_rebuilt
    assert n_cases(project) == 2
    assert not list(project.folder.glob("*waiting*"))


def test_a_kept_build_never_overwrites_later_work(project, monkeypatch, impatient):
    refuse_swaps(monkeypatch, project, times=1)
    with pytest.raises(prevdb.PrevdbError):
        project.refresh()
    edit(project, "CREATE TABLE notes AS SELECT 'later' AS note")
    project.refresh()
    assert (n_cases(project), project.sql("FROM notes").item()) == (2, "later")


def test_a_writer_is_waited_for_and_its_log_is_kept_when_it_crashes(project, impatient):
    with other_process(project.database, read_only=False) as ask:
        ask("CREATE TABLE notes AS SELECT 'unsaved' AS note")
        with pytest.raises(prevdb.PrevdbError, match="open for writing"):
            project.refresh()
    log = Path(f"{project.database}.wal")
    assert log.exists()
    project.refresh()
    assert not log.exists()
    assert (n_cases(project), project.sql("FROM notes").item()) == (2, "unsaved")


def test_a_writer_in_this_process_is_not_taken_for_damage(project, impatient):
    project.refresh()
    with duckdb.connect(project.database) as connection:
        connection.execute("CREATE TABLE notes AS SELECT 'open' AS note")
        with pytest.raises(prevdb.PrevdbError, match="open for writing"):
            project.rollback()
    assert (n_cases(project), project.sql("FROM notes").item()) == (2, "open")


@pytest.mark.parametrize("is_killed", [False, True])
def test_a_crashed_writers_log_outlives_a_swap_that_breaks_off(project, monkeypatch, is_killed):
    with other_process(project.database, read_only=False) as ask:
        ask("CREATE TABLE notes AS SELECT 'unsaved' AS note")
    with monkeypatch.context() as patch:
        refuse_swaps(patch, project, times=1, error=KeyboardInterrupt())
        if is_killed:  # nothing is put back or cleared away
            patch.setattr("prevdb._database.swapping.restore_log", lambda *_: None)
            patch.setattr("shutil.rmtree", lambda *_, **__: None)
        with pytest.raises(KeyboardInterrupt):
            project.refresh()
    assert Path(f"{project.database}.wal").exists() != is_killed
    project.refresh()
    assert (n_cases(project), project.sql("FROM notes").item()) == (2, "unsaved")


@pytest.mark.parametrize("command", ["refresh", "migrate", "connect"])
def test_a_database_from_a_newer_release_is_refused_untouched(project, command):
    edit(project, "UPDATE internal.alembic_version SET version_num = '9999'")
    before = contents(project)
    with pytest.raises(prevdb.InputError, match="newer prevdb"):
        getattr(project, command)()
    assert contents(project) == before


def test_someone_elses_database_is_refused_untouched(project):
    edit(project, "DROP TABLE internal.alembic_version")
    before = contents(project)
    with pytest.raises(prevdb.InputError, match="not made by prevdb"):
        project.refresh()
    assert contents(project) == before


@pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")
def test_the_file_is_private_until_its_owner_chooses_otherwise(built, project):
    assert stat.S_IMODE(built.database.stat().st_mode) == 0o600
    project.database.chmod(0o640)
    project.refresh()
    modes = [stat.S_IMODE(path.stat().st_mode) for path in project.folder.glob("registry.duckdb*")]
    assert modes == [0o640, 0o640]
