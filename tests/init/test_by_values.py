"""Headers that say nothing, so that only the values can tell the columns apart."""

import tomllib

import polars as pl
import pytest

from prevdb._init.project import start_project
from prevdb._synthetic import Scenario, simulate
from tests.support import write_project

REGISTRY = {"registry": {"first_year": 2001, "last_year": 2020}}


@pytest.fixture(scope="module")
def cases():
    rows = simulate(Scenario(cases=600)).cases
    return rows.drop("region", "sequence_number", "tumour_id").with_columns(
        morphology=pl.Series(["8140", "8070", "8500"]).gather(
            pl.int_range(len(rows), eager=True) % 3
        ),
        behaviour=pl.when(pl.int_range(pl.len()) % 12 == 0).then(2).otherwise(3),
    )


def proposed(folder, table):
    """Return the draft, and the true name of the column that is proposed for each of ours."""
    names = {f"pole_{chr(97 + place)}": name for place, name in enumerate(table.columns)}
    table.rename(dict(zip(names.values(), names, strict=True))).write_csv(folder / "cases.csv")
    draft = start_project(folder, {"cases": folder / "cases.csv"})
    columns = tomllib.loads(draft.text())["cases"].get("columns", {})
    return draft, {ours: names[header] for ours, header in columns.items()}


def test_every_column_is_found_in_any_order_and_no_code_is_guessed(tmp_path, cases):
    table = cases.select(reversed(cases.columns)).with_columns(
        pl.col("sex").replace({"male": "1", "female": "2"}),
        pl.col("vital_status").replace({"alive": "0", "dead": "1", "lost": "2"}),
        pl.col(pl.Date).dt.strftime("%d.%m.%Y"),
    )
    draft, columns = proposed(tmp_path, table)
    assert columns == {name: name for name in table.columns}
    assert [text.split(":")[0] for text in draft.to_fill_in] == [
        f"[cases.codes] {name}" for name in ("sex", "vital_status")
    ]


def test_an_age_and_a_date_of_death_are_found(tmp_path, cases):
    table = cases.select(
        "sex",
        "diagnosis_date",
        age_at_diagnosis=pl.col("diagnosis_date").dt.year() - pl.col("birth_date").dt.year(),
        death_date=pl.when(vital_status="dead").then("last_contact_date"),
    )
    assert proposed(tmp_path, table)[1] == {name: name for name in table.columns}


def test_dates_that_could_be_either_are_left_to_the_user_all_at_once(tmp_path, cases):
    table = cases.select("birth_date", "diagnosis_date", "last_contact_date", "site").with_columns(
        operation_date=pl.col("diagnosis_date").dt.offset_by("3mo")
    )
    draft, columns = proposed(tmp_path, table)
    assert columns == {"birth_date": "birth_date", "site": "site"}
    for missing in ("sex", "diagnosis_date", "vital_status", "last_contact_date"):
        assert f'{missing} = "its header"' in draft.to_fill_in[0]


def unread(folder, table, **columns):
    result = write_project(folder, REGISTRY | {"cases": {"columns": columns}}, cases=table).check()
    return [text for text in result.warnings if "is not read" in text]


@pytest.mark.parametrize(
    ("column", "header"),
    [("behaviour", "gedrag"), ("behaviour", "x7"), ("site", "SITE_ICD10_O2"), ("person_id", "nr")],
)
def test_check_names_an_unread_column_that_matters(tmp_path, cases, column, header):
    [warning] = unread(tmp_path, cases.rename({column: header}))
    assert f'{column} = "{header}"' in warning


def test_a_behaviour_that_varies_only_late_in_the_file_is_named(tmp_path, cases):
    table = pl.concat([cases.drop("person_id")] * 7).sort("behaviour", descending=True)
    [warning] = unread(tmp_path, table.rename({"behaviour": "x7"}))
    assert "'x7'" in warning


def test_harmless_columns_and_one_declared_absent_raise_nothing(tmp_path, cases):
    place = pl.int_range(pl.len())
    table = cases.rename({"behaviour": "x7"}).with_columns(
        grade=place % 3 + 1,
        stage=place % 4 + 1,
        postcode=8000 + place,
        hospital="C" + (place % 9).cast(str),
    )
    assert unread(tmp_path, table, behaviour="") == []
