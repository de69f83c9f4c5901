"""A missing day or month takes the middle of the range that the person's other dates allow."""

from datetime import date

import pytest

from tests.support import refreshed

CASES = """
    person_id,sex,birth_date,age_at_diagnosis,diagnosis_date,last_contact_date,survival_months,vital_status
    year,F,1950-03-01,,2015,2020-12-31,,alive
    month,F,1950-03-01,,2015-03,2020-12-31,,alive
    death,F,1950-03-01,,2015,2015-01-11,,dead
    birth,F,2015-12-21,,2015,2020-12-31,,alive
    contact,F,1950-03-01,,2015-12-11,2015,,dead
    age,F,,40,2015-07-01,2020-12-31,,alive
    both,F,1950,65,2015-01-11,2020-12-31,,alive
    months,F,1950-03-01,,2015-01-01,,2,dead
    cut,F,1950-03-01,,2020,,8,dead
    two,F,1950-03-01,,2014-05-05,2015-01-21,,dead
    two,F,1950-03-01,,2015,,,alive
"""


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    settings = {
        "registry": {"first_year": 2014, "last_year": 2020},
        "prevalence": {"index_dates": [date(2020, 12, 31)], "durations": [1]},
    }
    return refreshed(tmp_path_factory.mktemp("partial"), settings, cases=CASES)


@pytest.mark.parametrize(
    ("person", "column", "expected"),
    [
        ("year", "diagnosis_date", date(2015, 7, 2)),  # day 183 of 365
        ("month", "diagnosis_date", date(2015, 3, 16)),
        ("death", "diagnosis_date", date(2015, 1, 6)),  # 1 to 11 January
        ("birth", "diagnosis_date", date(2015, 12, 26)),  # 21 to 31 December
        ("contact", "last_contact_date", date(2015, 12, 21)),  # 11 to 31 December
        ("age", "birth_date", date(1974, 12, 30)),  # 40.5 years are 14,793 days
        ("both", "birth_date", date(1950, 1, 6)),  # 65 already, so born 1 to 11 January
        ("months", "last_contact_date", date(2015, 3, 18)),  # 2.5 months are 76 days
        ("cut", "diagnosis_date", date(2020, 2, 23)),  # 8.5 months fit only from 16 April back
        ("two", "diagnosis_date", date(2015, 1, 11)),  # 1 January to the other row's death
    ],
)
def test_the_imputed_day(project, person, column, expected):
    found = project.sql(f"SELECT max({column}) FROM cases WHERE person_id = ?", [person])
    assert found.item() == expected


def test_imputations_are_flagged(project):
    def flagged(column):
        return set(project.sql(f"SELECT person_id FROM cases WHERE {column}")["person_id"])

    assert flagged("is_birth_imputed") == {"age", "both"}
    assert flagged("is_diagnosis_imputed") == {"year", "month", "death", "birth", "cut", "two"}
    assert flagged("is_last_contact_imputed") == {"contact", "months", "cut"}
