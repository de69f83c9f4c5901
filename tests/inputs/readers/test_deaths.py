"""A table of deaths, and the flags of cancers found after death."""

from datetime import date

import pytest

from prevdb import InputError
from tests.inputs.readers.reading import read
from tests.inputs.readers.registry import read as query

PERSON = (
    "person_id,gender_concept_id,year_of_birth\n1,8532,1950\n2,8507,1941\n3,8532,1962\n4,8507,1930"
)
CONDITION = "person_id,condition_start_date\n1,2005-06-01\n2,2003-02-01\n2,2003-08-01\n3,2009-01-01"
DEATH = "person_id,death_date,cause_concept_id\n2,2004-01-01,11\n2,2004-01-01,12\n4,2002-01-01,11\n"
OMOP = {
    "path": "condition.csv",
    "columns": {
        "sex": "gender_concept_id",
        "birth_year": "year_of_birth",
        "diagnosis_date": "condition_start_date",
    },
    "codes": {"sex": {"male": [8507], "female": [8532]}},
    "patients": {"path": "person.csv"},
    "deaths": {"path": "death.csv"},
}
FOLLOW_UP = "SELECT person_id, last_contact_date, vital_status::VARCHAR FROM cases ORDER BY case_id"


def omop(folder, death, *queries):
    for name, text in {"person": PERSON, "condition": CONDITION, "death": death}.items():
        (folder / f"{name}.csv").write_text(text)
    return query(folder, OMOP, *queries, registry={"follow_up": "presumed_alive"})


def test_persons_and_deaths_both_join_to_the_tumours(tmp_path):
    rows = "SELECT reason, n_rows FROM row_accounting WHERE input = 'deaths' ORDER BY ALL"
    alive, dead = (date(2010, 12, 31), "alive"), (date(2004, 1, 1), "dead")
    assert omop(tmp_path, DEATH, FOLLOW_UP, rows) == [
        [("1", *alive), ("2", *dead), ("2", *dead), ("3", *alive)],
        [("no tumour", 1), ("repeats another row", 1), (None, 1)],
    ]


@pytest.mark.parametrize("day", ["", "NA", "soon"])
def test_a_death_without_its_date_is_no_life(tmp_path, day):
    cases, rejected = omop(
        tmp_path, f"{DEATH}3,{day},11\n", FOLLOW_UP, "SELECT file, line FROM rejected_rows"
    )
    assert [row[0] for row in cases] == ["1", "2", "2"]
    assert rejected == [("death.csv", 5)]


@pytest.mark.parametrize(
    ("death", "words"),
    [
        (f"{DEATH}2,2005-01-01,11\n", "line 2 and death.csv, line 5 have the same"),
        ("person_id,death_date\n02,2004-01-01\n", "No person id of death.csv"),
        ("person_id,when\n2,2004-01-01\n", "no column for death_date"),
    ],
)
def test_deaths_that_cannot_be_joined(tmp_path, death, words):
    with pytest.raises(InputError, match=words):
        omop(tmp_path, death)


def test_a_listed_death_wins_over_a_stale_status(tmp_path):
    (tmp_path / "deaths.csv").write_text("nr,death_date\n2,2019-01-01\n")
    table = """
        person_id,sex,birth_year,diagnosis_date,last_contact_date,vital_status
        1,f,1950,2018-05-01,2018-09-01,3
        2,f,1950,2018-05-01,2018-09-01,1
    """
    deaths = {"path": "deaths.csv", "columns": {"person_id": "nr"}}
    codes = {"vital_status": {"alive": [1], "dead": [2], "lost": [3]}}
    cases = read(tmp_path, table=table, deaths=deaths, codes=codes).cases
    assert cases["vital_status", "last_contact_date"].rows() == [
        ("lost", date(2018, 9, 1)),
        ("dead", date(2019, 1, 1)),
    ]


@pytest.mark.parametrize(
    ("header", "start"),
    [
        (
            "pat,sex,date_of_birth,date_of_incidence,end_of_followup,vit_sta,bod,autopsy",
            "2,1950-01-01,2018-05-01,2018-05-01,2",
        ),
        ("PAT,Sex,YoB,MoI,YoI,MoF,YoF,Vit_stat,BoD,Autopsy", "2,1950,5,2018,5,2018,2"),
    ],
)
def test_a_cancer_found_at_autopsy(tmp_path, header, start):
    flags = ["7,1", "7,0", "7,9", "7,", "0,0"]
    table = "\n".join([header, *(f"{i},{start},{own}" for i, own in enumerate(flags))])
    settings = {"results": {"breakdowns": ["autopsy"]}}
    cases = read(tmp_path, table=table, settings=settings).cases
    assert cases["death_certificate_only"].to_list() == [True, False, False, False, True]


def test_a_breakdown_may_have_the_name_of_the_autopsy_flag(tmp_path):
    table = """
        person_id,sex,birth_year,diagnosis_date,last_contact_date,vital_status,found_at_autopsy
        1,f,1950,2018-05-01,2018-09-01,dead,not examined
        2,f,1950,2018-05-01,2018-09-01,dead,yes
    """
    settings = {"results": {"breakdowns": ["found_at_autopsy"]}}
    cases = read(tmp_path, table=table, settings=settings).cases
    assert cases["found_at_autopsy", "death_certificate_only"].rows() == [
        ("not examined", False),
        ("yes", False),
    ]


def test_an_unknown_survival_flag_loses_no_case(tmp_path):
    header = (
        "Patient ID,Sex,Year of diagnosis,Age at diagnosis,Survival months,"
        "Vital status recode (study cutoff used),Survival months flag"
    )
    flags = ["Unknown", "Blank(s)", "", "Death certificate only"]
    table = "\n".join([header, *(f"{i},Male,2018,60,3,Dead,{f}" for i, f in enumerate(flags))])
    cases = read(tmp_path, table=table).cases
    assert cases["death_certificate_only"].to_list() == [False, False, False, True]
