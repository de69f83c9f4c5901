import sqlite3
from contextlib import closing

import polars as pl
import pytest

from prevdb import InputError
from tests.inputs import figures
from tests.inputs.readers.registry import FRAME, read

TYPED = pl.DataFrame({"year": 2020, "sex": ["M", "F"], "age": "0+", "population": [80.5, 12.125]})
ONE_GROUP = {"results": {"age_groups": [0]}}


@pytest.mark.parametrize("path", [["a.parquet", "b.csv"], ["b.csv", "a.parquet"]])
def test_typed_numbers_say_nothing_of_a_text_files_decimal_mark(tmp_path, path):
    TYPED.write_parquet(tmp_path / "a.parquet")
    (tmp_path / "b.csv").write_text("year;sex;age;population\n2021;M;0+;1.234\n2021;F;0+;2.345\n")
    with pytest.raises(InputError, match=r"b\.csv, line \d.*different kinds\. Set decimal"):
        figures.read(tmp_path, "population", changes=ONE_GROUP, path=path)
    found = figures.read(tmp_path, "population", changes=ONE_GROUP, path=path, decimal=",")
    assert (found.total(year=2020), found.total(year=2021)) == (92.625, 3579)


def test_site_groups_may_come_from_a_database(tmp_path):
    FRAME.with_columns(site=pl.lit("C18.7")).write_csv(tmp_path / "a.csv")
    with closing(sqlite3.connect(tmp_path / "groups.db")) as connection:
        connection.execute("CREATE TABLE groups AS SELECT 'bowel' AS site, 'C18-C21' AS codes")
    sites = {"url": "sqlite:///groups.db", "query": "SELECT * FROM groups"}
    groups = "SELECT DISTINCT site_group FROM cases"
    assert read(tmp_path, {"path": "a.csv"}, groups, sites=sites) == [[("bowel",)]]
    with pytest.raises(InputError, match="not both"):
        read(tmp_path, {"path": "a.csv"}, sites=sites | {"grouping": "as_given"})
