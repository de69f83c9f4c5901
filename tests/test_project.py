import math
import shutil

import duckdb
import polars as pl
import pytest
import sqlalchemy as sa

import prevdb
from tests.commands import CASES, SETTINGS, project_with_database
from tests.support import refreshed, write_project

FIVE_YEAR_COUNT = (
    "SELECT persons FROM prevalence WHERE index_date = '2020-12-31' AND duration_years = 5 "
    "AND site = 'all' AND sex = 'both' AND age_group = 'all'"
)


@pytest.fixture
def project(tmp_path):
    return project_with_database(tmp_path)


def test_a_project_is_named_by_its_folder_or_its_file_and_outlasts_a_change_of_folder(
    project, monkeypatch
):
    monkeypatch.chdir(project.folder)
    ways = [prevdb.Project(), prevdb.Project("prevdb.toml"), prevdb.Project(project.folder)]
    monkeypatch.chdir(project.folder.parent)
    assert [way.sql("FROM counts").height for way in ways] == [2, 2, 2]


def test_parameters_stay_values(project):
    assert project.sql("SELECT n FROM counts WHERE site = ?", ["b"]).item() == 4
    assert project.sql("SELECT n FROM counts WHERE site = $site", {"site": "a"}).item() == 3
    assert project.sql("FROM counts WHERE site = ?", ["a' OR true --"]).is_empty()


def test_a_sum_of_counts_is_an_integer_and_an_interval_is_text(project):
    frame = project.sql("SELECT sum(n) AS n, INTERVAL 2 DAY AS wait FROM counts")
    assert frame.schema == {"n": pl.Int64, "wait": pl.String}
    assert frame.row(0) == (7, "2 days")


def test_a_query_may_follow_temporary_definitions(project):
    query = "CREATE TEMP MACRO twice(x) AS 2 * x; SELECT twice(max(n)) FROM counts"
    assert project.sql(query).item() == 8


@pytest.mark.parametrize(
    ("query", "message"),
    [
        ("SELEC 1", "syntax error"),
        ("FROM count", "SHOW TABLES"),
        ("SELECT m FROM counts", '"m"'),
        ("SELECT site::INTEGER FROM counts", "convert"),
        ("SELECT ?", "parameters"),
        ("", "give a query"),
        ("DELETE FROM counts", "read-only"),
        ("CREATE TABLE more AS SELECT 1; FROM more", "read-only"),
        ("COPY counts TO 'cases.csv'; SELECT 1", "--output"),
    ],
)
def test_a_bad_query_is_an_input_error(project, query, message, monkeypatch):
    monkeypatch.chdir(project.folder)
    with pytest.raises(prevdb.InputError, match=message):
        project.sql(query)


def test_querying_before_a_refresh_says_to_refresh(tmp_path):
    with pytest.raises(prevdb.InputError, match="prevdb refresh"):
        write_project(tmp_path, SETTINGS, cases=CASES).sql("SELECT 1")


def test_python_functions_are_registered(project):
    # A gamma distribution of shape 1 is exponential, with median ln 2.
    query = "SELECT scipy_gamma_quantile(0.5, 1)"
    with project.connect() as connection:
        assert connection.execute(query).fetchall() == [(pytest.approx(math.log(2)),)]
    assert project.sql(query).item() == pytest.approx(math.log(2))


def test_connections_and_engines_are_read_only(project):
    with project.connect() as connection, pytest.raises(duckdb.Error, match="read-only"):
        connection.execute("DELETE FROM counts")
    with project.engine().connect() as connection, pytest.raises(sa.exc.DBAPIError, match="only"):
        connection.execute(sa.text("DELETE FROM counts"))


def test_reflection_lists_views_with_their_comments(demo):
    inspector = sa.inspect(demo.engine())
    assert {"prevalence", "prevalence_by_band"} <= set(inspector.get_view_names())
    assert "cases" in inspector.get_table_names()
    view = sa.Table("prevalence", sa.MetaData(), autoload_with=demo.engine())
    assert view.comment
    assert all(column.comment for column in view.columns)
    assert isinstance(view.c.index_date.type, sa.Date)


def test_new_connections_see_a_refresh_while_an_old_one_is_open(tmp_path):
    project = refreshed(tmp_path, SETTINGS, cases=CASES)
    engine = project.engine()
    with engine.connect() as old:
        assert old.scalar(sa.text(FIVE_YEAR_COUNT)) == 2
        with engine.connect() as returned_to_the_pool:
            assert returned_to_the_pool.scalar(sa.text(FIVE_YEAR_COUNT)) == 2
        with (tmp_path / "cases.csv").open("a") as file:
            file.write("male,1960-01-01,2020-02-02,2020-12-31,alive\n")
        assert project.refresh().n_cases == 5
        with engine.connect() as new:
            assert new.scalar(sa.text(FIVE_YEAR_COUNT)) == 3
        assert project.sql(FIVE_YEAR_COUNT).item() == 3
        assert old.scalar(sa.text(FIVE_YEAR_COUNT)) == 2


def test_a_project_can_be_copied_to_a_folder_with_an_awkward_name(project, tmp_path_factory):
    copy = shutil.copytree(project.folder, tmp_path_factory.mktemp("copy") / "l'été [100%]?")
    with prevdb.Project(copy).engine().connect() as connection:
        assert connection.scalar(sa.text("SELECT sum(n) FROM counts")) == 7
