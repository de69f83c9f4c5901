import csv
import json
from datetime import date, datetime

import duckdb
import openpyxl
import polars as pl
import pytest

from prevdb import InputError
from prevdb._outputs.files import save
from prevdb._outputs.text import json_lines

FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=1", " =1", "-1+2"]


@pytest.fixture
def sql():
    with duckdb.connect() as connection:
        yield connection.sql


def csv_rows(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


def test_csv_keeps_formulas_as_text_and_all_else_exact(sql, tmp_path):
    harmless = ["85+", "0-4", "-5", 'a,"b"\nc', "Zürich"]
    rows = sql('SELECT unnest(?) AS "=name", -1 / 3 AS x', params=[FORMULAS + harmless])
    save(rows, tmp_path / "out.csv")
    header, *written = csv_rows(tmp_path / "out.csv")
    assert header == ["'=name", "x"]
    assert [text for text, _ in written] == [f"'{text}" for text in FORMULAS] + harmless
    assert {float(number) for _, number in written} == {-1 / 3}


def test_xlsx_keeps_text_as_text(sql, tmp_path):
    texts = [*FORMULAS, "{=A1}", "007", "mailto:a", "<r>a & b</r>", " padded ", "a\nb", "Zürich"]
    save(sql('SELECT unnest(?) AS "=name"', params=[texts]), tmp_path / "out.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active["A"]
    assert [cell.value for cell in cells] == ["=name", *texts]
    assert {cell.data_type for cell in cells} == {"s"}


def test_xlsx_has_numbers_and_dates_where_excel_can_hold_them(sql, tmp_path):
    expected = {
        "-2.5::DOUBLE": -2.5,
        "sum(-3)": -3,
        "true": True,
        "NULL": None,
        "'nan'::DOUBLE": None,
        "'inf'::DOUBLE": "inf",
        "DATE '2020-02-29'": datetime(2020, 2, 29),
        "DATE '1899-05-01'": "1899-05-01",
        "DATE '2020-03-01'": datetime(2020, 3, 1),
        "TIMESTAMP '2020-02-29 18:30:00'": datetime(2020, 2, 29, 18, 30),
        "1234567890123456789": "1234567890123456789",
        "1.25": 1.25,
        "1e-20": 1e-20,
        "1 / 3": 1 / 3,
        "[1, 2]": "[1, 2]",
        "TIME '12:00'": "12:00:00",
        "'a'::ENUM('a')": "a",
    }
    columns = [f"{value} AS c{n}" for n, value in enumerate(expected)]
    save(sql(f"SELECT {', '.join(columns)}"), tmp_path / "out.XLSX")
    sheet = openpyxl.load_workbook(tmp_path / "out.XLSX").active
    assert [cell.value for cell in sheet[2]] == list(expected.values())


def test_a_second_reader_finds_every_row_and_odd_character_of_a_long_sheet(sql, tmp_path):
    odd = ["a\x01b\rc", "_x0041_"]
    query = (
        "SELECT range AS n, CASE WHEN n % 3 < 2 THEN ?[n % 3 + 1] END AS text FROM range(120000)"
    )
    save(sql(query, params=[odd]), tmp_path / "out.xlsx")
    rows = pl.read_excel(tmp_path / "out.xlsx")
    assert rows["n"].to_list() == list(range(120_000))
    assert rows["text"].to_list() == [*odd, None] * 40_000


def test_xlsx_without_rows_has_its_header(sql, tmp_path):
    save(sql("SELECT 'a' AS a, 1.5::DOUBLE AS b WHERE false"), tmp_path / "out.xlsx")
    assert list(openpyxl.load_workbook(tmp_path / "out.xlsx").active.values) == [("a", "b")]


def test_parquet_keeps_types_and_text_unchanged(sql, tmp_path):
    rows = sql("SELECT '=1' AS text, DATE '2020-12-31' AS day, sum(9007199254740993) AS n")
    save(rows, tmp_path / "out.parquet")
    assert pl.read_parquet(tmp_path / "out.parquet").rows() == [
        ("=1", date(2020, 12, 31), 9007199254740993)
    ]


@pytest.mark.parametrize(
    ("query", "name", "error", "message"),
    [
        ("FROM range(1048576)", "out.xlsx", InputError, "1,048,575 rows.*parquet"),
        ("SELECT repeat('a', 32768) AS a", "out.xlsx", InputError, "Row 1, column 1"),
        ("SELECT error('no') FROM range(3)", "out.csv", duckdb.Error, "no"),
        ("SELECT 1", "out.txt", InputError, ".csv or .parquet or .xlsx"),
    ],
)
def test_a_failure_leaves_the_earlier_file_and_nothing_else(
    sql, tmp_path, query, name, error, message
):
    (tmp_path / name).write_text("earlier")
    with pytest.raises(error, match=message):
        save(sql(query), tmp_path / name)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: "earlier"}


def test_a_missing_folder_is_named(sql, tmp_path):
    with pytest.raises(InputError, match=r"no folder .*absent"):
        save(sql("SELECT 1"), tmp_path / "absent" / "out.csv")


def test_json_has_null_for_nan_and_iso_dates(sql):
    rows = sql("""
        SELECT 'nan'::DOUBLE AS nan, ['inf'::DOUBLE, 1 / 3] AS list, 2.5 AS exact, '=é' AS text,
            {'day': DATE '2020-12-31'} AS nested, TIMESTAMP '2020-12-31 10:30:00' AS moment
    """)
    assert json.loads("".join(json_lines(rows))) == [
        {
            "nan": None,
            "list": [None, 1 / 3],
            "exact": 2.5,
            "text": "=é",
            "nested": {"day": "2020-12-31"},
            "moment": "2020-12-31T10:30:00",
        }
    ]
    assert json.loads("".join(json_lines(sql("FROM range(0)")))) == []
