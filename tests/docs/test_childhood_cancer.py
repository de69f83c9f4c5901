"""The cookbook's query for Clegg's equation 2, on a registry worked by hand."""

from datetime import date

import pytest
from scipy.stats import chi2

from tests.docs.pages import examples
from tests.support import refreshed

# On 2020-12-31:
#   person  age at diagnosis  age  follow-up                        weight
#   1        8                20   alive, with a second tumour      1
#   2       14                15   alive; 15 that very day          1
#   3       10                25   lost after 1 year                S(15.5 y) / S(1 y)
#   4        5                     died after 2 years
#   5       15                25   alive, but diagnosed too old
#   6        3                14   alive, but too young now
#   7        9                     died after half a year
#   8       12                22   alive, but C44 is not in `all`
# The curve has 8 tumours: persons 1 (twice) to 7. One dies at half a year: S(1 y) = 7/8. Then 3 is
# censored, leaving 6 at risk at 2 years: S = 7/8 * 5/6. The weight is 5/6, and persons = 17/6.
CASES = """
    person_id,sex,birth_date,diagnosis_date,last_contact_date,vital_status,site
    1,female,2000-03-01,2008-06-01,2020-12-31,alive,C91.0
    1,female,2000-03-01,2013-06-01,2020-12-31,alive,C73.9
    2,male,2005-12-31,2020-06-01,2023-12-31,alive,C81.1
    3,female,1995-03-01,2005-06-01,2006-06-01,alive,C71.1
    4,male,1999-03-01,2004-06-01,2006-06-01,dead,C91.0
    5,male,1995-03-01,2010-03-01,2020-12-31,alive,C62.1
    6,female,2006-01-01,2009-06-01,2020-12-31,alive,C64.9
    7,male,1998-03-01,2007-06-01,2007-12-01,dead,C71.1
    8,male,1998-03-01,2010-06-01,2020-12-31,alive,C44.2
"""
# Aged 15-44 at the end of 2020: (3000 + 3200) / 2 + (4000 + 4400) / 2 = 7300.
POPULATION = [
    {"year": year, "sex": sex, "age": age, "population": n}
    for year, sex, young_adults in [
        (2020, "male", 3000),
        (2021, "male", 3200),
        (2020, "female", 4000),
        (2021, "female", 4400),
    ]
    for age, n in [("0-14", 900), ("15-44", young_adults), ("45+", 5000)]
]
SETTINGS = {
    "registry": {"first_year": 2001, "last_year": 2020, "follow_up_end": date(2023, 12, 31)},
    "results": {"age_groups": [0, 15, 45]},
    "prevalence": {"index_dates": [date(2020, 12, 31)], "survival_strata": []},
}


def test_survivors_by_age_at_diagnosis(tmp_path):
    (query,) = (e.code for e in examples("sql") if "childhood cancer" in e.heading)
    project = refreshed(tmp_path, SETTINGS, cases=CASES, population=POPULATION)
    n, population = 17 / 6, 7300
    lower, upper = chi2.ppf(0.025, 2 * n) / 2, chi2.ppf(0.975, 2 * (n + 1)) / 2
    expected = {"population": population}
    for suffix, count in {"": n, "_lower": lower, "_upper": upper}.items():
        expected |= {f"persons{suffix}": count, f"per_100k{suffix}": 1e5 * count / population}
    assert project.sql(query).to_dicts() == [pytest.approx(expected, rel=1e-8)]
