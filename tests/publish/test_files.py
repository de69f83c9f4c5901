import os
import stat
import subprocess
from pathlib import Path

import duckdb
import openpyxl
import polars as pl
import pytest
import sqlalchemy as sa

from prevdb import InputError, PrevdbError
from prevdb._database import date_spans
from prevdb._outputs.publish import xlsx
from prevdb._outputs.publish.publication import IS_HIDDEN
from tests.commands import SETTINGS, run
from tests.publish.support import (
    BY_SEX_AND_REGION,
    FORMULA,
    PUBLISHED,
    SMALL_PROJECT,
    WITHHELD,
    break_last_table,
    set_min_count,
)
from tests.support import refreshed, unavailable

TARGETS = ["out.duckdb", "out.xlsx", "out"]


@pytest.fixture
def shelf(tmp_path):
    (tmp_path / "shelf").mkdir()
    return tmp_path / "shelf"


def read_back(target):
    with duckdb.connect() as connection:
        if target.suffix == ".duckdb":
            connection.execute(f"ATTACH '{target}' AS shown (READ_ONLY); USE shown")
        elif target.suffix == ".xlsx":
            connection.register("prevalence", pl.read_excel(target, sheet_name="prevalence"))
        else:
            connection.register("prevalence", pl.read_parquet(target / "prevalence.parquet"))
        return set(connection.sql(BY_SEX_AND_REGION.format("prevalence")).fetchall())


def files_in(folder):
    found = (path for path in folder.rglob("*") if path.is_file() and path.suffix != ".lock")
    return {path: path.read_bytes() for path in found}


@pytest.mark.parametrize("name", TARGETS)
def test_a_target_is_replaced_whole_or_not_at_all(small, shelf, monkeypatch, name):
    target = shelf / name
    (shelf / "usual").touch()
    small.publish(target)
    assert read_back(target) == SMALL_PROJECT
    file = target / "prevalence.parquet" if target.is_dir() else target
    assert file.stat().st_mode == (shelf / "usual").stat().st_mode

    file.chmod(0o640)
    set_min_count(small, 3)
    before = files_in(shelf)
    with monkeypatch.context() as patch:
        break_last_table(patch)
        with pytest.raises(duckdb.Error, match="broken"):
            small.publish(target)
    assert files_in(shelf) == before

    small.publish(target)
    assert ("male", "north", 3, False) in read_back(target)
    assert stat.S_IMODE(file.stat().st_mode) == 0o640
    assert files_in(shelf).keys() == before.keys()


def test_a_folder_that_cannot_be_swapped_in_leaves_the_old_one(small, shelf, monkeypatch):
    small.publish(shelf / "out")
    before, rename = files_in(shelf), Path.rename

    def failing(source, target):
        if source.name == "new":
            raise OSError("no space")
        return rename(source, target)

    monkeypatch.setattr(Path, "rename", failing)
    with pytest.raises(PrevdbError, match="out is as it was"):
        small.publish(shelf / "out")
    assert files_in(shelf) == before


def test_the_duckdb_file_holds_the_listed_views_and_reflects_with_comments(registry, published):
    engine = sa.create_engine(f"duckdb:///{published}", connect_args={"read_only": True})
    assert set(sa.inspect(engine).get_table_names()) == set(PUBLISHED)
    for name in ("prevalence", "incidence_rates"):
        shown, live = (
            sa.Table(name, sa.MetaData(), autoload_with=e) for e in (engine, registry.engine())
        )
        assert shown.comment.startswith(live.comment)
        assert "Counts under 5 are hidden" in shown.comment
        described = [
            [(c.name, str(c.type), c.comment) for c in each.columns] for each in (shown, live)
        ]
        assert described[0] == [*described[1], ("is_hidden", "BOOLEAN", IS_HIDDEN)]
    engine.dispose()


def test_duckdb_1_4_reads_the_file(published):
    python = os.environ.get("PREVDB_OLD_DUCKDB_PYTHON")
    if not python:
        unavailable("PREVDB_OLD_DUCKDB_PYTHON does not name a Python with DuckDB 1.4")
    query = "SELECT count(*), count(persons), round(sum(persons)) FROM prevalence"
    code = f"import duckdb; print(duckdb.connect({str(published)!r}, True).execute({query!r}).fetchall())"
    old = subprocess.run([python, "-I", "-c", code], capture_output=True, text=True, check=True)
    with duckdb.connect(published, read_only=True) as connection:
        assert old.stdout.strip() == str(connection.sql(query).fetchall())


def test_the_command_writes_parquet_with_types_and_comments_but_no_private_table(small, shelf):
    with duckdb.connect(small.database) as connection:
        connection.execute(
            "CREATE VIEW published_prevalence AS FROM cases; CREATE TABLE mine AS FROM cases"
        )
    result = run("publish", "bi.v1/", "-p", small.folder, cwd=shelf)
    assert (result.returncode, result.stdout) == (0, "Published to bi.v1/.\n")
    names = {path.stem for path in (shelf / "bi.v1").iterdir()}
    assert "delay_factors" in names
    assert names.isdisjoint({"mine", *WITHHELD})
    file = shelf / "bi.v1" / "prevalence.parquet"
    assert pl.read_parquet_schema(file) == {
        **small.sql("FROM prevalence").schema,
        "is_hidden": pl.Boolean,
    }
    comments = pl.read_parquet_metadata(file)
    assert comments["comment"].startswith("Limited-duration prevalence")
    assert comments["comment.persons"] == "People living with the diagnosis."


def test_a_workbook_keeps_formulas_as_text_and_is_not_replaced_once_edited(small, shelf):
    small.publish(shelf / "out.xlsx")
    workbook = openpyxl.load_workbook(shelf / "out.xlsx")
    assert workbook.sheetnames[:2] == ["contents", "prevalence"]
    described = ("prevalence", "persons", "DOUBLE", "People living with the diagnosis.")
    assert described in workbook["contents"].values
    cells = [cell for row in workbook["prevalence"].rows for cell in row if cell.value == FORMULA]
    assert {cell.data_type for cell in cells} == {"s"}

    workbook.create_sheet("my chart")
    workbook.save(shelf / "out.xlsx")
    with pytest.raises(InputError, match="saved by another program"):
        small.publish(shelf / "out.xlsx")
    assert "my chart" in openpyxl.load_workbook(shelf / "out.xlsx").sheetnames


def test_too_many_rows_for_excel_names_the_ways_out(small, shelf, monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_ROWS", 26)
    with pytest.raises(InputError, match=r"prevalence has 27 rows.*\.duckdb.*index_dates"):
        small.publish(shelf / "out.xlsx")
    assert files_in(shelf) == {}


@pytest.mark.parametrize(
    "name",
    ["notes.duckdb", "notes.xlsx", "notes", "mine.duckdb", "view.duckdb", "photos", "tables"],
)
def test_someone_elses_files_are_left_alone(small, shelf, name):
    for folder in ("photos", "tables"):
        (shelf / folder).mkdir()
    for file in ("notes.duckdb", "notes.xlsx", "notes", "photos/a.png"):
        (shelf / file).write_text("mine")
    pl.DataFrame({"a": [1]}).write_parquet(shelf / "tables" / "prevalence.parquet")
    for file, kind in (("mine.duckdb", "TABLE"), ("view.duckdb", "VIEW")):
        if name == file:
            with duckdb.connect(shelf / file) as connection:
                connection.execute(f"CREATE {kind} prevalence AS SELECT 1")
    before = files_in(shelf)
    with pytest.raises(InputError, match=name):
        small.publish(shelf / name)
    assert files_in(shelf) == before


@pytest.mark.parametrize(
    ("target", "message"),
    [
        ("registry.duckdb", "project's database"),
        ("extracts", "is an input"),
        (".", "whole of"),
        ("", "kind of target"),
        ("out.csv", "Cannot tell what to write"),
        ("missing/out.xlsx", "there is no folder"),
        ("mysql://host/database", "kind of target"),
        ("postgresql:/typo", "kind of target"),
        ("host=a dbname=b", "kind of target"),
    ],
)
def test_a_bad_target_changes_nothing(small, monkeypatch, target, message):
    with (small.folder / "prevdb.toml").open("a") as settings:
        settings.write('[population]\npath = "extracts/*.parquet"\n')
    monkeypatch.chdir(small.folder)
    before = files_in(small.folder)
    with pytest.raises(InputError, match=message):
        small.publish(target)
    assert files_in(small.folder) == before


def test_a_schema_is_only_for_postgresql(small, shelf):
    with pytest.raises(InputError, match="Only a PostgreSQL target"):
        small.publish(shelf / "out", schema="bi")


@pytest.mark.usefixtures("small")
def test_a_table_that_is_written_in_parts_has_every_row_once_and_in_order(tmp_path, monkeypatch):
    cases = [
        {"sex": "male", "birth_date": "1950-03-01", "diagnosis_date": f"{year}-05-01",
         "last_contact_date": "2020-12-31", "vital_status": "alive"}
        for year in (2018, 2019, 2020)
        for _ in range(10)
    ]  # fmt: skip
    dates = {"index_dates": ["2018-12-31", "2019-12-31", "2020-12-31"], "durations": [3]}
    project = refreshed(tmp_path / "dated", SETTINGS | {"prevalence": dates}, cases=cases)
    monkeypatch.setattr(date_spans, "_ROWS_AT_ONCE", 1)
    project.publish(tmp_path / "out.duckdb")
    project.publish(tmp_path / "out")
    with duckdb.connect(tmp_path / "out.duckdb", read_only=True) as connection:
        rows = connection.sql("FROM prevalence").pl()
    assert rows.equals(pl.read_parquet(tmp_path / "out" / "prevalence.parquet"))
    assert len(rows) == len(project.sql("FROM prevalence"))
    assert rows.filter(sex="male", age_group="all")["persons"].to_list() == [10, 20, 30]


def test_running_out_of_memory_says_what_to_set(small, shelf):
    with (small.folder / "prevdb.toml").open("a") as settings:
        settings.write('\n[resources]\nmemory_limit = "2MB"\n')
    with pytest.raises(PrevdbError, match=r"2MB of memory.*\[resources\] memory_limit"):
        small.publish(shelf / "out.duckdb")
    assert not files_in(shelf)
