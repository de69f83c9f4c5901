"""Who counts as a childhood survivor, and the years before the registry in closed form."""

from datetime import date
from math import exp, sqrt

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._analyses.estimate.layout import FIVE_YEARS
from prevdb._stats.childhood import ChildhoodModel, Diagnoses, Earlier
from prevdb._stats.excess.model import ExcessHazard, Terms
from prevdb._stats.fitting import Fit
from tests.support import refreshed

# Person 1 has two childhood cancers, 2 is diagnosed the day before turning 18 and 3 on that day,
# 4 has died, 5 has a second cancer as an adult, and 6 is of unknown age.
CASES = """
    person_id,sex,birth_date,diagnosis_date,last_contact_date,vital_status,site
    1,female,2008-03-01,2010-06-01,2020-12-31,alive,C91.0
    1,female,2008-03-01,2015-06-01,2020-12-31,alive,C73.9
    2,male,1992-03-01,2010-02-28,2020-12-31,alive,C91.0
    3,male,1992-03-01,2010-03-01,2020-12-31,alive,C91.0
    4,male,2000-03-01,2004-06-01,2016-06-01,dead,C91.0
    5,female,1990-03-01,2002-06-01,2020-12-31,alive,C91.0
    5,female,1990-03-01,2019-06-01,2020-12-31,alive,C50.9
    6,female,,2019-06-01,2020-12-31,alive,C50.9
"""
SETTINGS = {
    "registry": {"first_year": 2001, "last_year": 2020},
    "results": {"age_groups": [0, 20]},
    "prevalence": {"index_dates": [date(2012, 12, 31), date(2020, 12, 31)], "durations": [5]},
    "complete_prevalence": {"childhood_age": 18},
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    cells = [
        {"year": year, "sex": sex, "age": age}
        for year in range(2000, 2022)
        for sex in ("female", "male")
        for age in range(0, 90, 5)
    ]
    population = [cell | {"population": 1000} for cell in cells]
    life_table = [cell | {"rate": 1e-4 * exp(0.08 * cell["age"])} for cell in cells]
    tables = {"cases": CASES, "population": population, "life_table": life_table}
    return refreshed(tmp_path_factory.mktemp("children"), SETTINGS, **tables)


def of(project, column, year, age_group):
    where = f"year(index_date) = {year} AND sex = 'both' AND age_group = '{age_group}'"
    return dict(project.sql(f"SELECT site, {column} FROM childhood_survivors WHERE {where}").rows())


def test_a_person_counts_once_for_each_site_that_they_had_as_a_child(project):
    now, then = (of(project, "n_registered", year, "all") for year in (2020, 2012))
    assert now == {"all": 3, "leukaemia": 3, "thyroid": 1, "breast": 0}
    assert then == {"all": 4, "leukaemia": 4, "thyroid": 0, "breast": 0}


def test_without_a_model_only_those_born_since_the_start_are_known(project):
    assert of(project, "persons", 2020, "0-19") == {
        "all": 1,
        "leukaemia": 1,
        "thyroid": 1,
        "breast": 0,
    }
    older = of(project, "persons", 2020, "20+")
    assert older == {"all": None, "leukaemia": None, "thyroid": None, "breast": 0}
    warned = dict(project.sql("SELECT kind, message FROM warnings").rows())
    assert "under 20 childhood cases" in warned["childhood_before_registry_missing"]
    assert warned["childhood_unknown_age"].endswith(": 1.")


def earlier(hazard, length):
    """Incidence is 1 in 10,000 under 15, as 300 cases show, and each class has 50,000 people."""
    terms = Terms(np.array([0.0, 1]), 2021, is_simple=True, has_background=False)
    fit = Fit(terms.names, np.array([np.log(hazard)] * 2 + [0, 0]), np.zeros((4, 4)))
    drift = Fit(("level", "drift"), np.zeros(2), np.zeros((2, 2)))
    model = ChildhoodModel(ExcessHazard(terms, fit), drift, np.ones(15), 2021)
    cases = np.ones((1, 15, 20))
    level = model.level(Diagnoses(cases, cases, 10_000 * cases))
    before = Earlier(model, FIVE_YEARS, 2021, np.array([length]), doubt=0)
    return before.survivors(level, np.full((1, 20), 50_000), np.zeros(1))


def test_where_nobody_dies_each_class_has_its_years_of_childhood_before_the_start():
    found = earlier(1e-12, 20.0)
    assert found.value[0, 0, :9] == pytest.approx(
        5 * np.array([0, 0, 0, 0, 2.5, 7.5, 12.5, 15, 15])
    )
    assert found.se[0, 0, 8] == pytest.approx(sqrt(75 + 75**2 / 300))


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.floats(0.001, 0.05), st.floats(0, 25))
def test_a_constant_hazard_thins_those_aged_40_to_44_as_its_integral_says(hazard, length):
    def mean_growth(years):
        return np.expm1(hazard * years) / (hazard * years)

    expected = 75 * exp(-45 * hazard) * mean_growth(5) * mean_growth(15)
    assert earlier(hazard, length).value[0, 0, 8] == pytest.approx(expected, rel=1e-3)
