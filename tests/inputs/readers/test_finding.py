import zipfile
from datetime import datetime

import polars as pl
import pytest

from prevdb._inputs.readers.files import find_files
from tests.inputs.readers.registry import CASES, FRAME, REJECTED, ROWS, loaded, read, refusal


@pytest.mark.parametrize(
    ("name", "method"),
    [("a.csv", "write_parquet"), ("a.xls", "write_excel"), ("a.xlsx", "write_csv")],
)
def test_a_misnamed_file_is_read_by_its_content(tmp_path, name, method):
    with (tmp_path / name).open("wb") as file:
        getattr(FRAME, method)(file)
    assert loaded(tmp_path, path=name) == ROWS


def test_a_glob_skips_what_is_not_data(tmp_path):
    FRAME.write_csv(tmp_path / "export.csv")
    for name in ("~$export.xlsx", "results.db", "old.duckdb", "_SUCCESS"):
        (tmp_path / name).write_bytes(b"\0\1\2")
    assert read(tmp_path, {"path": "*"}, CASES, database="results.db") == [ROWS]


def test_a_dictionary_is_skipped_only_beside_its_data(tmp_path):
    for name in ("a.dic", "a.txt.gz", "b.dic"):
        (tmp_path / name).touch()
    assert [file.name for file in find_files(tmp_path, "cases", ["*"])] == ["a.txt.gz", "b.dic"]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"SQLite format 3\0", "sqlite:///"),
        (b"%PDF-1.7", "PDF"),
        (b"PAR1 cut", "not a whole Parquet"),
        (b"PK\3\4 cut", "not a whole Excel"),
        (b"\xd0\xcf\x11\xe0 cut", "not a whole Excel"),
        (b"<stata_dta> cut", "as a Stata file"),
    ],
)
def test_an_unreadable_file_is_named(tmp_path, content, message):
    (tmp_path / "a.csv").write_bytes(content)
    assert message in refusal(tmp_path, path="a.csv")


def test_a_zip_archive_must_be_unpacked(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("a.csv", FRAME.write_csv())
    assert "Unpack it" in refusal(tmp_path, path="a.zip")


def test_partitions_are_text_and_faults_name_their_own_file(tmp_path):
    bad = FRAME[0].with_columns(person_id=pl.lit("9"), diagnosis_date=None).cast(FRAME.schema)
    for region, rows in {"01": FRAME[:2], "O%27Neill": pl.concat([FRAME[2], bad])}.items():
        folder = tmp_path / "cases[1]" / f"region={region}"
        folder.mkdir(parents=True)
        rows.write_parquet(folder / "0.parquet")
    regions = "SELECT region FROM cases ORDER BY person_id"
    assert read(tmp_path, {"path": "cases[1]"}, CASES, regions, REJECTED) == [
        ROWS,
        [("01",), ("01",), ("O'Neill",)],
        [("cases[1]/region=O%27Neill/0.parquet", 2)],
    ]


def test_parquet_files_may_differ_in_order_and_types(tmp_path):
    FRAME[:2].write_parquet(tmp_path / "a.parquet")
    FRAME[2].select(FRAME.columns[::-1]).cast(pl.String).write_parquet(tmp_path / "b.parquet")
    assert loaded(tmp_path, path="*.parquet") == ROWS


def test_midnight_keeps_its_day_in_any_zone(tmp_path):
    zoned = pl.col(pl.Date).cast(datetime).dt.replace_time_zone("Asia/Tokyo")
    FRAME.with_columns(zoned).write_parquet(tmp_path / "a.parquet")
    assert loaded(tmp_path, path="a.parquet") == ROWS
