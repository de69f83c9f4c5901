import polars as pl
import pytest

from tests.inputs.readers.registry import CASES, FRAME, REJECTED, ROWS, loaded, read, refusal

PATIENTS = FRAME.drop("diagnosis_date").reverse()
TUMOURS = FRAME.select("person_id", "diagnosis_date")
SOURCE = {"path": "tumours.csv", "patients": {"path": "patients.csv"}}
ACCOUNTS = (
    "SELECT outcome, sum(n_rows) FROM row_accounting WHERE input = '{}' GROUP BY 1 ORDER BY 1"
)


def write(folder, patients=PATIENTS, tumours=TUMOURS):
    patients.write_csv(folder / "patients.csv")
    tumours.write_csv(folder / "tumours.csv")


def with_id(frame, person_id):
    return frame[0].with_columns(person_id=pl.lit(person_id, pl.String))


def test_every_row_of_both_tables_is_accounted_for(tmp_path):
    patients = pl.concat([PATIENTS, with_id(PATIENTS, None), with_id(PATIENTS, "8")])
    write(tmp_path, patients, pl.concat([TUMOURS[0], with_id(TUMOURS, "9"), TUMOURS[1:]]))
    assert read(tmp_path, SOURCE, CASES, REJECTED, ACCOUNTS.format("patients")) == [
        ROWS,
        [("patients.csv", 5), ("tumours.csv", 3)],
        [("excluded", 1), ("loaded", 3), ("rejected", 1)],
    ]


def test_a_patient_listed_twice_is_an_error(tmp_path):
    write(tmp_path, pl.concat([PATIENTS, PATIENTS[1]]))
    assert "patients.csv, line 3 and patients.csv, line 5" in refusal(tmp_path, **SOURCE)


def test_each_table_may_have_its_own_key_and_kind(tmp_path):
    PATIENTS.rename({"person_id": "nr"}).write_excel(tmp_path / "p.xlsx")
    TUMOURS.rename({"person_id": "owner"}).write_parquet(tmp_path / "t.parquet")
    patients = {"path": "p.xlsx", "columns": {"person_id": "nr"}}
    assert "[cases.columns]" in refusal(tmp_path, path="t.parquet", patients=patients)
    columns = {"person_id": "owner"}
    assert loaded(tmp_path, path="t.parquet", columns=columns, patients=patients) == ROWS


def test_a_glob_of_tumour_files_leaves_out_the_patients(tmp_path):
    write(tmp_path, tumours=TUMOURS[:2])
    TUMOURS[2].write_csv(tmp_path / "more.csv")
    assert loaded(tmp_path, **SOURCE | {"path": "*.csv"}) == ROWS


@pytest.mark.parametrize("sexes", [["female", "male", "female"], [None, "male", None]])
def test_a_column_in_both_tables_is_read_where_they_agree(tmp_path, sexes):
    write(tmp_path, tumours=TUMOURS.with_columns(sex=pl.Series(sexes)))
    assert loaded(tmp_path, **SOURCE) == ROWS


def test_a_column_in_both_tables_must_be_chosen_where_they_differ(tmp_path):
    write(tmp_path, tumours=TUMOURS.with_columns(sex=pl.lit("female")))
    assert "tumours.csv, line 3, column 'sex' differs" in refusal(tmp_path, **SOURCE)
    assert loaded(tmp_path, **SOURCE, columns={"sex": "patients.sex"}) == ROWS


def test_ids_that_never_match_are_explained(tmp_path):
    write(tmp_path, PATIENTS.with_columns(pl.col("person_id") + "x"))
    assert "leading zeros" in refusal(tmp_path, **SOURCE)


def test_the_zfkd_sample_joins_whole(tmp_path, samples):
    folder = samples / "zfkd"
    source = {"path": folder / "tumor.csv", "patients": {"path": folder / "patient.csv"}}
    assert read(
        tmp_path,
        source,
        ACCOUNTS.format("patients"),
        "SELECT sum(n_rows) FROM row_accounting WHERE input = 'cases'",
        "FROM rejected_rows WHERE reason LIKE 'no patient%'",
        registry={"first_year": 2000, "last_year": 2019, "max_rejected": 1.0},
    ) == [[("loaded", 30)], [(75,)], []]


@pytest.mark.parametrize(("title", "line"), [("", 2), ("Patients\n\n", 4)])
def test_a_fault_in_a_patients_value_names_the_patients_line(tmp_path, title, line):
    text = PATIENTS.write_csv().replace("1962-12-31", "1962-13-45")
    (tmp_path / "patients.csv").write_text(title + text)
    TUMOURS[:2].write_csv(tmp_path / "tumours.csv")
    (tmp_path / "more.csv").write_text("person_id,diagnosis_date\n07,2003-02-30\n7,2009-01-01\n")
    source = SOURCE | {"path": ["tumours.csv", "more.csv"]}
    assert read(tmp_path, source, REJECTED) == [[("more.csv", 2), ("patients.csv", line)]]


def test_an_unmapped_code_names_the_patients_line(tmp_path):
    write(tmp_path, PATIENTS.with_columns(sex=pl.lit("2")))
    assert "patients.csv, line 4, column 'sex'" in refusal(tmp_path, **SOURCE)
