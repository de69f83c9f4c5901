import sys
from datetime import date

import polars as pl
import pyreadstat
import pytest

from prevdb._inputs.readers import statistical
from tests.inputs.readers.registry import FRAME, ROWS, loaded, read, refusal

DAYS = FRAME.with_columns((pl.col(pl.Date) - date(1960, 1, 1)).dt.total_days().cast(float))
DATES = ["birth_date", "diagnosis_date", "last_contact_date"]


@pytest.mark.parametrize("kind", ["dta", "sav", "xport"])
def test_each_program_gives_the_same_cases_across_chunks(tmp_path, monkeypatch, kind):
    monkeypatch.setattr(statistical, "_VALUES_PER_CHUNK", 12)
    getattr(pyreadstat, f"write_{kind}")(FRAME, tmp_path / "cases")
    assert loaded(tmp_path, path="cases") == ROWS


@pytest.mark.parametrize(("kind", "shown"), [("dta", "%tdDD/NN/CCYY"), ("xport", "DDMMYYP10.")])
def test_any_date_format_marks_a_date(tmp_path, kind, shown):
    write = getattr(pyreadstat, f"write_{kind}")
    write(DAYS, tmp_path / "cases", variable_format=dict.fromkeys(DATES, shown))
    assert loaded(tmp_path, path="cases") == ROWS


def test_days_without_a_format_are_not_taken_for_excel_dates(tmp_path):
    pyreadstat.write_dta(DAYS, tmp_path / "a.dta")
    assert "column 'diagnosis_date': a number without a date" in refusal(tmp_path, path="a.dta")
    assert loaded(tmp_path, path="a.dta", date_format="stata") == ROWS


@pytest.mark.parametrize(
    ("labels", "codes"),
    [
        ({1: "Alive", 2: "Dead"}, None),
        ({1: "Under observation", 2: "Dead"}, {"alive": [1]}),
        ({1: "Dead", 2: "Alive"}, {"alive": [1], "dead": [2]}),
        ({1: "0", 2: "1"}, {"alive": [0], "dead": [1]}),
    ],
)
def test_a_number_reads_as_its_label_unless_mapped(tmp_path, labels, codes):
    frame = FRAME.drop("vital_status").with_columns(status=pl.Series([1, 2, 1]))
    pyreadstat.write_dta(frame, tmp_path / "a.dta", variable_value_labels={"status": labels})
    mapping = {"columns": {"vital_status": "status"}, "codes": {"vital_status": codes}}
    assert loaded(tmp_path, path="a.dta", **mapping) == ROWS


def test_declared_missing_values_are_blank(tmp_path):
    frame = FRAME.drop("birth_date").with_columns(age_at_diagnosis=pl.Series([55, 99, 46]))
    pyreadstat.write_sav(frame, tmp_path / "a.sav", missing_ranges={"age_at_diagnosis": [99]})
    ages = "SELECT age_at_diagnosis FROM cases ORDER BY person_id"
    assert read(tmp_path, {"path": "a.sav"}, ages) == [[(55,), (None,), (46,)]]


def test_the_missing_extra_is_named(tmp_path, monkeypatch):
    pyreadstat.write_sav(FRAME, tmp_path / "a.sav")
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    assert ".[stats]" in refusal(tmp_path, path="a.sav")
