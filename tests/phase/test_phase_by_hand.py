"""Who is in which phase, and that the phases add up."""

from datetime import date
from itertools import permutations

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import chi2

from prevdb import PrevdbError
from prevdb._stats.excess.calibration import Margin, hazard_ratios
from tests.phase import simulated
from tests.support import merged, refreshed, write_project

PHASES = ("initial", "continuing", "end_of_life")
# Each site is a case of its own. Follow-up runs a year past the last year of diagnosis.
CASES = """
    person_id,site,sex,birth_date,diagnosis_date,last_contact_date,vital_status
    1,edges,male,1950-01-01,2019-01-01,2020-12-31,alive
    2,edges,male,1950-01-01,2019-12-31,2020-12-31,alive
    3,edges,male,1950-01-01,2018-12-31,2020-12-31,alive
    4,edges,male,1950-01-01,2019-06-01,2020-01-01,dead
    5,edges,male,1950-01-01,2017-06-01,2020-12-31,dead
    6,edges,male,1950-01-01,2017-06-01,2021-01-01,dead
    7,edges,male,1950-01-01,2017-06-01,2019-12-31,dead
    8,twice,male,1950-01-01,2016-06-01,2020-12-31,alive
    8,twice,male,1950-01-01,2019-06-01,2020-12-31,alive
    9,lost,male,1950-01-01,2018-01-01,2019-01-01,alive
    10,lost,male,1950-01-01,2018-01-01,2019-06-01,dead
    11,lost,male,1950-01-01,2018-01-01,2020-03-01,alive
    12,lost,male,1950-01-01,2018-01-01,2020-06-01,dead
    13,lost,male,1950-01-01,2018-01-01,2020-12-31,alive
    14,lost,male,1950-01-01,2018-01-01,2020-12-31,alive
"""
SETTINGS = {
    "registry": {"first_year": 2015, "last_year": 2019, "follow_up_end": date(2020, 12, 31)},
    "sites": {"grouping": "as_given"},
    "prevalence": {"index_dates": [date(2019, 12, 31)], "durations": [1, 5]},
    "phase_of_care": {},
}


@pytest.fixture(scope="module")
def small(tmp_path_factory):
    return refreshed(tmp_path_factory.mktemp("small"), SETTINGS, cases=CASES)


def phases_of(project, site, years, column="persons"):
    rows = project.sql(
        f"SELECT phase, {column} FROM prevalence_by_phase WHERE site = '{site}' "
        f"AND duration_years = {years} AND sex = 'both' AND age_group = 'all'"
    )
    return [dict(rows.rows())[phase] for phase in PHASES]


def test_the_edges_of_both_years(small):
    # 1 and 2 are initial; 3 and 6 continuing; 4 and 5 die within the year; 7 is dead on the date.
    assert phases_of(small, "edges", 5) == [2, 2, 2]
    assert phases_of(small, "edges", 1) == [2, 0, 1]
    upper = [chi2.ppf(0.975, 2 * (n + 1)) / 2 for n in (2, 0, 1)]
    assert phases_of(small, "edges", 1, "persons_upper") == pytest.approx(upper)


def test_the_phase_goes_by_the_tumour_that_counts(small):
    assert phases_of(small, "twice", 5) == [0, 1, 0]
    assert phases_of(small, "twice", 1) == [1, 0, 0]


def test_the_lost_are_weighted(small):
    # Survival falls by 1/5 in June 2019 and by 1/3 in June 2020. So 9 is alive with 4/5, and
    # 9 and 11 each have 1 chance in 3 of dying, as 12 did.
    dying = 1 + 4 / 5 / 3 + 1 / 3
    assert phases_of(small, "lost", 5) == pytest.approx([0, 4.8 - dying, dying], rel=1e-12, abs=0)


def test_too_few_cases_for_a_model_leave_null_and_a_warning(tmp_path):
    settings = merged(SETTINGS, {"registry": {"follow_up_end": date(2020, 12, 30)}})
    project = refreshed(tmp_path, settings, cases=CASES)
    assert phases_of(project, "edges", 5) == [None] * 3
    assert phases_of(project, "edges", 5, "basis") == ["modelled"] * 3
    warned = project.sql("SELECT site FROM warnings WHERE kind = 'phase_not_modelled'")
    assert set(warned["site"]) == {"all", "edges", "lost", "twice"}


def test_the_setting_needs_cases(tmp_path):
    settings = {"registry": SETTINGS["registry"], "phase_of_care": {}}
    with pytest.raises(PrevdbError, match=r"\[phase_of_care\] needs \[cases\]"):
        write_project(tmp_path, settings).refresh()


def test_phases_add_up_exactly_in_every_cell_of_an_awkward_registry(tmp_path):
    row = pl.int_range(pl.len())
    cases = simulated.registered(simulated.lives(1500, seed=2)).with_columns(
        sex=pl.when(row % 200 == 0).then(pl.lit("unknown")).otherwise("sex"),
        birth_date=pl.when(row % 40 > 0).then("birth_date"),
        region=pl.when(row % 3 == 0).then(pl.lit("late")).otherwise(pl.lit("old")),
    )
    dates = [date(2016, 2, 29), date(2019, 12, 31), date(2020, 6, 30), date(2020, 12, 31)]
    changes = {
        "prevalence": {"index_dates": dates, "durations": [1, 5], "lost_to_follow_up": "flexible"},
        "registry": {"unusual_years": [2019]},
    }
    regions = "region,first_year\nold,2006\nlate,2014"
    project = refreshed(tmp_path, merged(simulated.SETTINGS, changes), cases=cases, regions=regions)
    keys = ["index_date", "duration_years", "sex", "region", "category", "age_group"]
    long = project.sql("FROM prevalence_by_phase")
    cells = long.pivot("phase", index=keys, values="persons")
    cells = cells.join(project.sql("FROM prevalence"), keys, "full")
    for first, second, third in permutations(PHASES):
        assert (cells[first] + cells[second] + cells[third]).eq_missing(cells["persons"]).all()
    assert long["persons"].min() == 0
    assert (long["persons_lower"] <= long["persons"]).all(ignore_nulls=False)
    assert (long["persons"] < long["persons_upper"]).all(ignore_nulls=False)
    assert cells.filter(duration_years=1)["continuing"].max() == 0

    by_stage = long.filter(sex="both", region="all", age_group="all", breakdown="stage")
    parts = long.filter(is_total=False, breakdown="all")
    sums = [
        each.group_by(*keys[:2], "phase").agg(pl.sum("persons")).sort(*keys[:2], "phase")
        for each in (by_stage, parts)
    ]
    assert sums[0]["persons"].to_list() == pytest.approx(sums[1]["persons"].to_list())


@given(st.floats(0.2, 4), st.floats(0.2, 4))
def test_calibration_finds_the_ratios_behind_many_deaths(row_ratio, column_ratio):
    rows, columns = np.array([0, 0, 1, 1]), np.array([0, 1, 0, 1])
    true = row_ratio**rows * column_ratio**columns
    hazard, at_risk = np.array([0.05, 0.1, 0.02, 0.03]), np.full(4, 1e9)
    deaths = -at_risk * np.expm1(-true * hazard)
    found = hazard_ratios(hazard, at_risk, deaths, [Margin(rows, 3), Margin(columns, 3)])
    assert found == pytest.approx(true, rel=1e-3)


def test_calibration_shrinks_a_ratio_that_rests_on_few_deaths():
    # 6 deaths for 2 expected, with a prior worth 3: (6 + 3) / (2 + 3).
    found = hazard_ratios(*np.array([[1e-6], [2e6], [6]]), [Margin(np.array([0]), 3)])
    assert found == pytest.approx([1.8], rel=1e-5)
