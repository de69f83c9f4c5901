from collections import Counter
from datetime import date

import hypothesis
import polars as pl
import pytest
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from tests.inputs.readers.reading import read
from tests.inputs.rows import case, persons_by_site, settings
from tests.support import refreshed, write_project

# In the five years to 2020-12-31: 1 is alive, 2 has died, 3 was diagnosed too early, and 4 dies
# only after follow-up ends.
TYPED = pl.DataFrame(
    {
        "person_id": [1, 2, 3, 4],
        "sex": [2, 1, 2, 1],
        "birth_date": [date(1950, 3, 1), date(1940, 2, 29), None, date(1961, 12, 31)],
        "diagnosis_date": [date(2018, 5, 1), date(2017, 1, 9), date(2012, 7, 4), date(2020, 1, 1)],
        "last_contact_date": [
            date(2020, 12, 31),
            date(2019, 3, 2),
            date(2021, 1, 5),
            date(2021, 2, 1),
        ],
        "vital_status": [0.0, 1.0, 0.0, 1.0],
        "death_certificate_only": [False] * 4,
    }
).with_columns(pl.col("diagnosis_date").cast(pl.Datetime))
CODES = {"sex": {"male": [1], "female": [2]}, "vital_status": {"alive": [0], "dead": [1]}}
LOADED = [
    ("1", "female", 68, date(2020, 12, 31), "alive"),
    ("2", "male", 76, date(2019, 3, 2), "dead"),
    ("3", "female", None, date(2020, 12, 31), "alive"),
    ("4", "male", 58, date(2020, 12, 31), "alive"),
]


def loaded(project):
    columns = "person_id, sex, age_at_diagnosis, last_contact_date, vital_status"
    return project.sql(f"SELECT {columns} FROM cases ORDER BY case_id").rows()


def test_typed_parquet_and_mapped_csv_give_the_same(tmp_path):
    TYPED.write_parquet(tmp_path / "cases.parquet")
    parquet = refreshed(tmp_path, settings(cases={"path": "cases.parquet", "codes": CODES}))
    headers = {"person_id": "Patient no.", "diagnosis_date": "dx", "vital_status": "status"}
    # A mapping wins over a column that has our own name.
    text = TYPED.cast({"diagnosis_date": pl.Date}).rename(headers)
    text = text.with_columns(diagnosis_date=date(2011, 1, 1))
    mapped = settings(cases={"columns": headers, "codes": CODES})
    csv = refreshed(tmp_path / "csv", mapped, cases=text)

    assert loaded(parquet) == LOADED
    assert persons_by_site(parquet) == {"all": 2}
    for query in ("FROM cases ORDER BY ALL", "FROM prevalence ORDER BY ALL"):
        assert_frame_equal(csv.sql(query), parquet.sql(query))


def test_an_age_and_a_death_date_stand_in_for_a_birth_date_and_a_status(tmp_path):
    cases = """
        Sex,Age at diagnosis,Diagnosis date,Death date
        F,68,2018-05-01,
        Male,76,2017-01-09,2019-03-02
        woman,,2012-07-04,
        M,58,2020-01-01,2021-02-01
    """
    project = refreshed(tmp_path, settings(registry={"follow_up": "presumed_alive"}), cases=cases)
    assert loaded(project) == LOADED
    # 68.5 + 2.67 years, and 58.5 + 1.
    ages = project.sql("SELECT age, is_birth_imputed FROM prevalent_cases('2020-12-31', 5)")
    assert sorted(ages.rows()) == [(59, True), (71, True)]


KINDS = [
    ("loaded", {}),
    ("loaded", {"sex": ""}),
    ("loaded", {"birth_date": ""}),
    ("loaded", {"diagnosis_date": "2018"}),
    ("loaded", {"vital_status": "lost", "last_contact_date": "2019-01-01"}),
    ("excluded", {"diagnosis_date": "2010-12-31"}),
    ("excluded", {"diagnosis_date": "2021-01-01"}),
    ("excluded", {"behaviour": "2"}),
    ("excluded", {"site": "D05.1"}),
    ("excluded", {"behaviour": "2", "birth_date": "never"}),
    ("rejected", {"diagnosis_date": ""}),
    ("rejected", {"diagnosis_date": "2018-02-30"}),
    ("rejected", {"birth_date": "2019-01-01"}),
    ("rejected", {"person_id": ""}),
    ("rejected", {"site": "?", "birth_date": "never"}),
    ("rejected", {"vital_status": "dead", "last_contact_date": ""}),
    ("rejected", {"vital_status": "dead", "last_contact_date": "2018-04-30"}),
]


@hypothesis.settings(max_examples=4, phases=["explicit", "generate"])
@hypothesis.example([(kind, person % 3) for person, kind in enumerate(KINDS)])
@hypothesis.given(st.lists(st.tuples(st.sampled_from(KINDS), st.integers(0, 9)), min_size=15))
def test_every_row_is_loaded_excluded_or_rejected(tmp_path_factory, drawn):
    # A column that is mostly unreadable stops the refresh, so sound rows are the majority.
    drawn = drawn + [(KINDS[0], 0)] * len(drawn)
    rows = [
        case(**{"person_id": person, "site": "C50.9", "behaviour": "3"} | changes)
        for (_, changes), person in drawn
    ]
    outcomes = [outcome for (outcome, _), _ in drawn]
    lenient = settings(registry={"max_rejected": 1, "follow_up": "active"})
    project = refreshed(tmp_path_factory.mktemp("rows"), lenient, cases=rows)

    counts = project.sql("SELECT outcome, sum(n_rows)::INTEGER FROM row_accounting GROUP BY ALL")
    assert dict(counts.rows()) == Counter(outcomes)
    assert len(loaded(project)) == outcomes.count("loaded")
    lines = [line for line, outcome in enumerate(outcomes, 2) if outcome == "rejected"]
    assert sorted(project.sql("FROM rejected_rows")["line"]) == lines


def test_rejected_rows_are_located_by_file_line_and_header(tmp_path):
    first = """
        sex,born,dx,last_contact_date,vital_status,note
        female,1950-03-01,2018-05-01,2020-12-31,alive,"two
        lines"
        female,1950-03-01,2018-02-30,2020-12-31,alive,

        female,2019-03-01,2018-05-01,2020-12-31,alive,
    """
    second = """
        dx,born,sex,vital_status,last_contact_date
        2018-05-01,1950-03-01,male,moved,2020-12-31
        2018-05-01,1950-03-01,male,alive,2020-12-31
        2018-05-01,1950-03-01,male,dead,2018-04-30
    """
    (tmp_path / "a.csv").write_text("\n".join(map(str.strip, first.strip().splitlines())))
    (tmp_path / "b.csv").write_text("\n".join(map(str.strip, second.strip().splitlines())))
    source = {"path": "*.csv", "columns": {"birth_date": "born", "diagnosis_date": "dx"}}
    project = refreshed(tmp_path, settings(cases=source, registry={"max_rejected": 4 / 6}))
    rejected = project.sql("SELECT file, line, column_name, value FROM rejected_rows ORDER BY ALL")
    assert rejected.rows() == [
        ("a.csv", 4, "dx", "2018-02-30"),
        ("a.csv", 6, "born", "2019-03-01"),
        ("b.csv", 2, "vital_status", "moved"),
        ("b.csv", 4, "last_contact_date", "2018-04-30"),
    ]
    assert persons_by_site(project) == {"all": 2}
    assert "rejected_rows" in project.sql("FROM warnings")["kind"]


@pytest.mark.parametrize("name", ["""stage "T"; it's -- {0} ?""", "category_1"])
def test_odd_text_stays_text(tmp_path, name):
    label, header = """O'Neil's "x"; -- $1 %s \\ é""", """site'); "b", c"""
    rows = [
        case(**{header: label, "region": label, name: category, "grade": "high"})
        for category in (label, label, "plain")
    ]
    population = [
        {"year": 2020, "sex": "female", "age": 0, "region": label, name: category, "population": n}
        for category, n in [(label, 400), ("plain", 100)]
    ]
    odd = settings(
        cases={"columns": {"site": header}},
        sites={"grouping": "as_given"},
        results={"breakdowns": [name, "grade"], "age_groups": [0]},
        prevalence={"survival_strata": [name]},
    )
    project = refreshed(tmp_path / "it's a; folder", odd, cases=rows, population=population)
    cells = project.sql(
        "SELECT category, persons, population FROM prevalence WHERE site = $1 AND region = $1 "
        "AND breakdown = $2 AND sex = 'female' AND age_group = 'all' ORDER BY persons",
        [label, name],
    )
    assert cells.rows() == [("plain", 1, 100), (label, 2, 400)]
    assert project.sql("FROM cases ORDER BY case_id")[name].to_list() == [label, label, "plain"]


def test_unknown_ages_and_zero_times_are_kept_and_a_negative_time_is_not(tmp_path):
    rows = [("040", 0), ("099", 0), ("999", 6), ("", 12), ("50", -1)]
    dead = case(birth_date=None, last_contact_date=None, vital_status="dead")
    table = [dead | {"age_at_diagnosis": age, "survival_months": months} for age, months in rows]
    result = read(tmp_path, table=table)
    assert result.cases["age_at_diagnosis"].to_list() == [40, 99, None, None]
    assert result.rejected == [(6, "died before diagnosis; correct one of the dates")]


def test_a_death_holds_even_if_its_row_is_rejected(tmp_path):
    cases = """
        person_id,sex,birth_date,diagnosis_date,last_contact_date,vital_status,site
        1,F,1950-01-01,2016-01-01,2016-02-01,alive,C50
        1,F,1950-01-01,2018-01-01,2019-05-01,dead,??
        2,F,1950-01-01,2016-01-01,2020-12-31,alive,C50
    """
    registry = {"first_year": 2016, "last_year": 2020, "max_rejected": 0.5}
    project = refreshed(tmp_path, {"registry": registry}, cases=cases)
    statuses = project.sql("SELECT person_id, vital_status FROM cases ORDER BY ALL").rows()
    assert statuses == [("1", "dead"), ("2", "alive")]


def test_two_digit_birth_years_are_warned_of(tmp_path):
    dates = {
        "birth_date": "01/03/17",
        "diagnosis_date": "01/05/18",
        "last_contact_date": "31/12/20",
    }
    project = write_project(
        tmp_path, settings(cases={"date_format": "%d/%m/%y"}), cases=[case(**dates)]
    )
    assert any("100 or over is read as a child" in text for text in project.check().warnings)
