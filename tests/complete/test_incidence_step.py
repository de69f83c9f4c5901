"""Counting for the incidence models, on a registry whose rates are exactly 1 and 8 per 1,000."""

from contextlib import contextmanager

import numpy as np
import polars as pl
import pytest

from prevdb._analyses.complete.incidence import IncidenceData, PersonYears, store_incidence_fit
from prevdb._analyses.complete.tumours import read_tumours
from tests.inputs.reading import read_inputs
from tests.support import write_project

YEARS = range(2001, 2013)
SETTINGS = {
    "registry": {"first_year": 2001, "last_year": 2012},
    "results": {"age_groups": [0, 40, 80], "standards": []},
}
REGIONS = "region,area,first_year\nold,a,2001\nnew,a,2008"


def tumour(person, year, age, region="old"):
    return {
        "person_id": person,
        "sex": "male",
        "region": region,
        "age_at_diagnosis": age,
        "diagnosis_date": f"{year}-03-01",
        "last_contact_date": "2012-12-31",
        "vital_status": "alive",
    }


CASES = [
    *(tumour(f"{year}-{i}", year, 70 if i else 30) for year in YEARS for i in range(9)),
    tumour("2001-0", 2005, 34),
    tumour("late region", 2010, 70, "new"),
    tumour("unknown age", 2010, None),
]


def population(years):
    return [
        {"year": year, "sex": "male", "region": region, "age": age, "population": 250}
        for year in years
        for region in ("old", "new")
        for age in range(0, 81, 10)
    ]


@contextmanager
def counted(folder, **tables):
    write_project(folder, SETTINGS, cases=CASES, regions=REGIONS, **tables)
    with read_inputs(folder, then=["episodes"]) as work:
        yield work


def data_of(work, first_year=2001):
    tumours = read_tumours(work.sql, 0)["male"]
    return IncidenceData(PersonYears(work, "male", first_year), tumours)


@pytest.fixture(scope="module")
def work(tmp_path_factory):
    with counted(tmp_path_factory.mktemp("incidence"), population=population(YEARS)) as work:
        yield work


def test_the_view_counts_first_tumours_in_the_oldest_regions(work):
    data = data_of(work)
    compared = data.compared(data.fit("power").fit)
    store_incidence_fit(work.sql, [compared.with_columns(site=pl.lit("all"), sex=pl.lit("male"))])
    columns = "SELECT age_group, person_years, observed_cases, observed_per_100k FROM incidence_fit"
    assert work.sql.rows(f"{columns} WHERE period = 'all'") == [
        ("0-39", 12_000, 12, pytest.approx(100)),
        ("40-79", 12_000, 96, pytest.approx(800)),
        ("80+", 3_000, 0, 0),
        ("all", 27_000, 108, pytest.approx(400)),
    ]
    totals = work.sql.frame("FROM incidence_fit WHERE age_group = 'all'")
    assert totals["period"].to_list() == ["2001-2002", "2003-2007", "2008-2012", "all"]
    assert totals["observed_cases"].to_list() == [18, 45, 45, 108]
    # A Poisson model with a log link and an intercept reproduces the total.
    assert totals["fitted_cases"][-1] == pytest.approx(108)
    assert work.sql.value("SELECT sum(observed_cases) FROM incidence_fit WHERE NOT is_total") == 108


@pytest.mark.parametrize(("first_year", "n"), [(2001, 108), (2007, 54)])
def test_doubled_weights_double_the_rate(work, first_year, n):
    data = data_of(work, first_year)
    attempt, n_tumours = data.fit("power"), work.sql.value("SELECT count(*) FROM first_tumours(0)")
    doubled = data.refit(attempt, np.full(n_tumours, 2.0)).fit
    assert (attempt.fit.n, doubled.n) == (n, 2 * n)
    assert doubled["intercept"] == pytest.approx(attempt.fit["intercept"] + np.log(2), abs=0.005)
    assert str(data.refit(attempt, np.zeros(n_tumours)).status) == "failed: no cases"


def test_years_beyond_the_population_are_left_out(tmp_path):
    with counted(tmp_path, population=population(range(2005, 2013))) as work:
        # The figures of 2005 also serve 2004.
        assert "27 cases are left out" in str(data_of(work).fit("auto").status)


def test_without_a_population_the_fit_fails_with_the_reason(tmp_path):
    with counted(tmp_path) as work:
        assert "without a population" in str(data_of(work).fit("auto").status)
