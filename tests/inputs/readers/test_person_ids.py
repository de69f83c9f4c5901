from decimal import Decimal

import polars as pl
import pytest

from tests.inputs.readers.reading import read as read_cases
from tests.inputs.readers.registry import FRAME, REJECTED, read, refusal

IDS = "SELECT person_id FROM cases ORDER BY ALL"


def with_ids(*ids):
    return FRAME.head(len(ids)).with_columns(person_id=pl.Series(ids))


def test_missing_ids_are_not_one_person(tmp_path):
    cases = pl.concat([with_ids("NA", "1", "NA"), with_ids("NAB", "2", "."), with_ids("3")])
    cases.write_csv(tmp_path / "a.csv")
    ids, rejected = read(tmp_path, {"path": "a.csv"}, IDS, REJECTED)
    assert ids == [("1",), ("2",), ("3",), ("NAB",)]
    assert rejected == [("a.csv", 2), ("a.csv", 4), ("a.csv", 7)]


def test_a_whole_number_is_one_id_however_it_was_stored(tmp_path):
    with_ids("10").write_csv(tmp_path / "a.csv")
    with_ids("10.0", "10.10").write_csv(tmp_path / "b.csv")
    with_ids(Decimal("10.00")).write_parquet(tmp_path / "c.parquet")
    [ids] = read(tmp_path, {"path": ["a.csv", "b.csv", "c.parquet"]}, IDS)
    assert ids == [("10",), ("10",), ("10",), ("10.10",)]


def test_a_thousand_is_not_one_and_padding_is_no_part_of_an_id(tmp_path):
    with_ids("1\xa0", "1.000", "1\t").write_csv(tmp_path / "a.csv")
    assert read(tmp_path, {"path": "a.csv"}, IDS) == [[("1",), ("1",), ("1.000",)]]


def test_patients_join_whole_numbers(tmp_path):
    with_ids("1", "2").drop("diagnosis_date").write_csv(tmp_path / "p.csv")
    with_ids(1.0, 2.0).select("person_id", "diagnosis_date").write_csv(tmp_path / "t.csv")
    assert read(tmp_path, {"path": "t.csv", "patients": {"path": "p.csv"}}, IDS) == [
        [("1",), ("2",)]
    ]


@pytest.mark.parametrize("rounded", ["1.23457E+11", "4,5E+12", "1e+05"])
def test_scientific_notation_is_refused(tmp_path, rounded):
    with_ids("A+1", rounded).write_csv(tmp_path / "a.csv")
    message = refusal(tmp_path, path="a.csv")
    assert "a.csv, line 3, column 'person_id': the id is in scientific notation" in message
    assert rounded not in message


@pytest.mark.parametrize(("other", "is_warned"), [("7", True), ("007", False), ("70", False)])
def test_a_file_that_lost_its_zeros_is_noticed(tmp_path, other, is_warned):
    with_ids("007").write_csv(tmp_path / "a.csv")
    with_ids(other).write_csv(tmp_path / "b.csv")
    assert ("different leading zeros" in read_cases(tmp_path, "?.csv").warnings) == is_warned
