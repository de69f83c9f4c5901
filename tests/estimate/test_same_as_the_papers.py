"""With one correction or none, the estimate is the view that makes that correction."""

from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.complete.lending import write_lent
from tests.estimate.country import (
    LAST_DAY,
    again,
    assert_coherent,
    cases,
    country,
    reported,
    warned,
)

CELL = ["index_date", "duration_years", "site", "sex", "age_group"]
FIGURES = ["persons", "persons_se", "persons_lower", "persons_upper", "population", "per_100k"]
DATES = {"prevalence": {"index_dates": [date(2016, 2, 29), date(2019, 6, 30), LAST_DAY]}}
COMMON = cases(300)
UNKNOWNS = [
    *cases(9, seed=2, sex=""),
    *cases(9, seed=3, birth_date=""),
    *cases(9, seed=4, region=""),
]
LOST = [row | {"vital_status": "alive"} for row in cases(30, seed=5)]
REPEATS = [*again(COMMON[::7], "slow"), *again(COMMON[::5], "second")]
CASES = [*COMMON, *UNKNOWNS, *LOST, *REPEATS]


def assert_same(project, estimate, other, keys, columns, rel_tol=1e-6):
    found, expected = (
        project.sql(f"SELECT {', '.join(keys + columns)} FROM {rows} ORDER BY ALL")
        for rows in (estimate, other)
    )
    assert expected.height > 100
    assert_frame_equal(found, expected, check_dtypes=False, rel_tol=rel_tol, abs_tol=1e-7)


def bases(project):
    return set(project.sql("FROM estimated_prevalence")["basis"])


def test_with_nothing_on_it_is_the_count_and_warns_of_nothing(tmp_path):
    project = country(tmp_path, CASES, DATES, regions=None, life_table=None)
    columns = [name for name in FIGURES if name != "persons_se"]
    assert_same(project, "estimated_prevalence", "prevalence WHERE region = 'all'", CELL, columns)
    assert bases(project) == {"counted"}
    assert warned(project) == {}
    assert_coherent(project)


def test_with_registries_from_the_first_year_it_is_the_national_estimate(tmp_path):
    project = country(tmp_path, CASES, DATES)
    keys = [*CELL, "area", "is_total"]
    assert_same(project, "estimated_prevalence", "national_prevalence", keys, FIGURES)
    assert bases(project) == {"estimated"}
    assert warned(project) == {}
    assert_coherent(project)


def test_with_delay_alone_it_is_the_adjusted_count(tmp_path):
    project = country(tmp_path, reported(CASES), DATES | {"delay": {}}, regions=None)
    adjusted = "delay_adjusted_prevalence WHERE region = 'all'"
    assert_same(project, "estimated_prevalence", adjusted, CELL, ["persons"])
    # The estimate gives all of a year's survivors the mean relative error of its factors.
    assert_same(project, "estimated_prevalence", adjusted, CELL, ["persons_se"], rel_tol=1e-3)
    rows = project.sql("FROM estimated_prevalence")
    assert set(rows.filter(index_date=LAST_DAY)["basis"]) == {"estimated"}
    assert set(rows.filter(pl.col("index_date") < LAST_DAY)["basis"]) == {"counted"}
    assert_coherent(project)


@pytest.mark.parametrize("rule", ["first_per_site", "first_ever"])
def test_the_registered_are_the_persons_counted_under_the_other_rules(tmp_path, rule):
    settings = {"prevalence": DATES["prevalence"] | {"multiple_primaries": rule}}
    project = country(tmp_path, CASES, settings)
    registered = "(SELECT * REPLACE (n_registered AS persons) FROM estimated_prevalence)"
    counted = "prevalence WHERE region = 'all'"
    assert_same(project, f"{registered} WHERE area = 'all'", counted, CELL, ["persons"])


def test_counts_in_place_of_cases_give_their_complete_prevalence(tmp_path):
    project = write_lent(tmp_path)
    project.refresh()
    rows = project.sql("FROM estimated_prevalence").filter(site="ovary", sex="female")
    # Nobody dies and incidence is linear in age, so R = 1 − ((x − 20)/x)².
    expected = 30 / (1 - (22.5 / 42.5) ** 2) + 60 / (1 - (42.5 / 62.5) ** 2)
    (total,) = rows.filter(age_group="all").to_dicts()
    assert (total["duration"], total["basis"], total["n_registered"]) == ("ever", "estimated", 90)
    assert total["persons"] == pytest.approx(expected, rel=1e-3)
    assert total["n_before_registry"] == pytest.approx(expected - 90, rel=1e-3)
