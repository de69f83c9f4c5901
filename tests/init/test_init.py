import csv
import tomllib
from datetime import date
from textwrap import dedent

import pytest

import prevdb
from prevdb._init.project import start_project
from tests.commands import run


def drafted(folder, **files):
    """A file is a path, or CSV text to put in the folder."""
    paths = {}
    for name, content in files.items():
        path = content
        if isinstance(content, str):
            path = folder / f"{name}.csv"
            path.write_text(dedent(content).lstrip("\n"), encoding="utf-8")
        paths["cases.patients" if name == "patients" else name] = path
    draft = start_project(folder, paths)
    text = (folder / "prevdb.toml").read_text(encoding="utf-8")
    return draft, text, tomllib.loads(text)


def edit(folder, old, new):
    text = (folder / "prevdb.toml").read_text(encoding="utf-8")
    assert old in text
    (folder / "prevdb.toml").write_text(text.replace(old, new, 1), encoding="utf-8")


def test_sire_needs_only_its_codes(tmp_path, reference):
    data = reference / "data" / "popEpi"
    _, text, settings = drafted(
        tmp_path,
        cases=data / "sire.csv",
        population=data / "meanpop_fi.csv",
        life_table=data / "popmort.csv",
    )
    assert settings["cases"]["columns"] == {
        "birth_date": "bi_date",
        "diagnosis_date": "dg_date",
        "last_contact_date": "ex_date",
        "vital_status": "status",
    }
    assert settings["population"]["columns"] == {"age": "agegroup", "population": "meanpop"}
    assert settings["life_table"]["columns"] == {"age": "agegroup", "rate": "haz"}
    assert settings["registry"] == {"hold_suspect": True, "first_year": 1993, "last_year": 2012}
    assert '# sex: "1" (8,243)' in text

    edit(tmp_path, "# sex = { male = [], female = []", 'sex = { female = ["1"]')
    for _ in ("population", "life_table"):
        edit(tmp_path, "# sex = { male = [], female = []", 'sex = { male = ["0"], female = ["1"]')
    project = prevdb.Project(tmp_path)
    with pytest.raises(prevdb.InputError, match=r"column 'status'.*no mapping"):
        project.refresh()
    edit(
        tmp_path,
        "# vital_status = { alive = [], dead = []",
        "vital_status = { alive = [0], dead = [1, 2]",
    )
    project.refresh()
    query = "SELECT count(*) FROM prevalent_cases('2012-12-31', 5)"
    assert project.sql(query).item() == 1571


def test_colon_works_unedited_and_is_never_written_over(tmp_path, reference):
    arguments = ("init", "new", "--cases", reference / "data" / "biostat3" / "colon.csv")
    done = run(*arguments, cwd=tmp_path)
    assert "Confirm:" in done.stdout, done.stderr
    assert "Fill in" not in done.stdout
    text = (tmp_path / "new" / "prevdb.toml").read_text(encoding="utf-8")
    settings = tomllib.loads(text)
    assert settings["cases"]["columns"] == {
        "person_id": "id",
        "age_at_diagnosis": "age",
        "diagnosis_date": "dx",
        "last_contact_date": "exit",
        "vital_status": "status",
    }
    assert settings["registry"] == {
        "hold_suspect": True,
        "first_year": 1975,
        "last_year": 1994,
        "follow_up_end": date(1995, 12, 31),
    }
    assert prevdb.Project(tmp_path / "new").refresh().n_cases == 15_564
    assert run(*arguments, cwd=tmp_path).returncode == 2
    assert (tmp_path / "new" / "prevdb.toml").read_text(encoding="utf-8") == text


def test_settings_that_the_data_call_for(tmp_path):
    counts = {1900: 1, 2016: 100, 2017: 100, 2018: 30, 2019: 100, 2020: 100, 2021: 20}
    years = [year for year, n in counts.items() for _ in range(n)]
    cases = "Patient ID,Gender,Age,Date of diagnosis,Date of death,dx\n" + "".join(
        f"88{i:05},F,60,15/06/{year},,Breast\n" for i, year in enumerate(years)
    )
    population = "Year,Sex,Age group,Pop\n" + "".join(
        f"2020,Female,{age},1000\n" for age in ("0-14", "15-64", "65+")
    )
    draft, text, settings = drafted(tmp_path, cases=cases, population=population)
    assert settings["registry"] == {
        "hold_suspect": True,
        "first_year": 2016,
        "last_year": 2020,
        "follow_up": "presumed_alive",
    }
    assert "left out: 1900, 2021 (21 cases)" in text
    assert "kept: 2018 (30 cases)" in text
    assert settings["cases"]["path"] == "cases.csv"
    assert settings["sites"] == {"grouping": "as_given"}
    assert settings["results"] == {"age_groups": [0, 15, 65]}
    assert not draft.to_fill_in
    assert "8800" not in text
    assert prevdb.Project(tmp_path).refresh().n_cases == 430


@pytest.mark.parametrize(
    ("days", "forms"),
    [
        (("01/02/2019", "03/04/2020"), ["%d/%m/%Y", "%m/%d/%Y"]),
        (("13.02.19", "31.12.20"), ["%d.%m.%y"]),
    ],
)
def test_ambiguous_dates_are_left_to_the_user(tmp_path, days, forms):
    cases = "sex,age,dx,exit,status\n" + "".join(f"f,60,{day},{days[1]},dead\n" for day in days)
    draft, text, settings = drafted(tmp_path, cases=cases)
    assert "date_format" not in settings["cases"]
    assert all(f'# date_format = "{form}"' in text for form in forms)
    assert "ambiguous" in draft.to_fill_in[0]
    assert settings["registry"]["first_year"] == 2019


@pytest.mark.parametrize(("yes", "no", "is_mapped"), [("Yes", "No", True), ("1", "0", False)])
def test_a_header_explains_yes_and_no_but_never_numbers(tmp_path, yes, no, is_mapped):
    cases = (
        f"sex,age,dx,exit,died\nf,60,2020-01-01,2020-05-01,{yes}\nf,60,2020-01-01,2020-12-31,{no}"
    )
    _, _, settings = drafted(tmp_path, cases=cases)
    expected = {"vital_status": {"alive": [no], "dead": [yes]}} if is_mapped else {}
    assert settings["cases"]["codes"] == expected


def test_headers_and_values_stay_text_and_stray_ids_are_not_listed(tmp_path):
    header, value = 'who "\\\n[results]\nseed = 2', 'x"\n[sites]\x7f'
    with (tmp_path / "c.csv").open("w", newline="") as file:
        rows = [[sex, 60, "2020-01-01", "2020-05-01", "dead"] for sex in ["f"] * 40]
        rows += [["f", *rows[0][1:4], status] for status in (value, value, "AB-1234567", "Smith")]
        csv.writer(file).writerows([[header, "age", "dx", "exit", "status"], *rows])
    draft, text, settings = drafted(tmp_path, cases=tmp_path / "c.csv")
    assert set(settings) == {"registry", "cases", "publish"}
    assert settings["cases"]["columns"]["sex"].replace("\r", "") == header
    assert "other (2)" in text
    assert not [stray for stray in ("1234567", "Smith") if stray in text + str(draft.to_fill_in)]


def test_patients_in_a_file_of_their_own(tmp_path):
    patients = "pid,gender,dob,last_seen,status\n01,F,1950-01-01,2020-12-31,alive"
    cases = "patient_id,dx_date,icd10\n01,2019-01-01,C50.9\n01,2020-01-01,C18.0"
    draft, _, _ = drafted(tmp_path, cases=cases, patients=patients)
    assert not draft.to_fill_in
    assert prevdb.Project(tmp_path).refresh().n_cases == 2


def test_known_formats_work_unedited(tmp_path, samples):
    draft, text, settings = drafted(
        tmp_path,
        cases=samples / "naaccr-xml" / "naaccr-xml-sample-v230-incidence-10.xml.gz",
        population=samples / "hmd" / "EST.Population.txt",
    )
    assert "Recognised as naaccr" in text
    assert "Recognised as hmd" in text
    assert "columns" not in settings["cases"]
    assert not draft.to_fill_in
    assert prevdb.Project(tmp_path).refresh().n_cases == 10


def test_what_is_lacking_is_named(tmp_path):
    with pytest.raises(prevdb.InputError, match="no file"):
        start_project(tmp_path / "new", {"cases": tmp_path / "absent.csv"})
    assert not (tmp_path / "new").exists()
    draft, _, _ = drafted(tmp_path, cases="sex,age,when\nf,60,spring")
    assert "no column for diagnosis_date" in draft.to_fill_in[0]


def test_a_slow_start_is_doubted_and_a_wide_population_is_read(tmp_path):
    cases = "sex,age,dx_date,last_seen,status\n" + "".join(
        f"F,60,{2000 + i}-05-01,2015-12-31,alive\n" * round(1.3**i) for i in range(16)
    )
    population = "ano,edad,county,Males,Females,Persons\n2015,0+,A,1,2,3\n"
    draft, _, settings = drafted(tmp_path, cases=cases, population=population)
    assert any("2000 has only 1 of the cases" in note for note in draft.to_confirm)
    assert settings["population"]["columns"] == {"year": "ano", "age": "edad", "region": "county"}
    assert not draft.to_fill_in
