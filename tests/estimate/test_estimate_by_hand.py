"""Registries that start in different years, worked by hand.

Regions a, b and c have 1,000, 1,000 and 2,000 women. The registry of a begins in 2009, that of b in
2019, and c has none. So a case stands for 4 women up to 2018, and for 2 from 2019. The cases of 2020
have the delay factor 1.25. In the west, d is registered from 2020 and is the whole area.
"""

import math
from datetime import date

import pytest

from tests.estimate.country import LAST_DAY, PARTS, assert_coherent, country, warned

LEAP_DAY, MIDSUMMER = date(2020, 2, 29), date(2020, 6, 30)
REGIONS = """
    region,area,first_year
    a,east,2009
    b,east,2019
    c,east,
    d,west,2020
"""
DIAGNOSES = [
    ("p1", "a", "2016-05-01", "x"),
    ("p2", "a", "2018-02-28", "x"),
    ("p3", "a", "2018-03-01", "x"),
    ("p4", "a", "2018-06-30", "x"),
    ("p5", "a", "2018-07-01", "x"),
    ("p6", "b", "2019-03-01", "x"),
    ("p7", "b", "2020-02-29", "x"),
    ("p8", "a", "2020-09-01", "x"),
    ("p1", "a", "2019-09-01", "y"),
    ("p9", "d", "2020-01-15", "x"),
]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("staggered")
    factors = "".join(f"{year},1\n" for year in range(2010, 2020))
    (folder / "factors.csv").write_text(f"year,factor\n{factors}2020,1.25\n")
    woman = {"sex": "female", "birth_date": "1960-01-01", "vital_status": "alive"}
    rows = [
        dict(zip(("person_id", "region", "diagnosis_date", "site"), each, strict=True))
        | woman
        | {"last_contact_date": LAST_DAY}
        for each in DIAGNOSES
    ]
    population = [
        {"year": year, "sex": sex, "age": "0+", "region": region, "population": n}
        for year in range(2009, 2022)
        for sex in ("female", "male")
        for region, n in zip("abcd", (1000, 1000, 2000, 500), strict=True)
    ]
    settings = {
        "results": {"age_groups": [0]},
        "prevalence": {"index_dates": [LEAP_DAY, MIDSUMMER, LAST_DAY], "durations": [1, 2, 5]},
        "delay": {"factors": "factors.csv"},
    }
    return country(folder, rows, settings, regions=REGIONS, population=population)


def cell(project, day, years, site="x", area="east"):
    keys = {"index_date": day, "duration_years": years, "site": site, "area": area}
    rows = project.sql("FROM estimated_prevalence")
    (row,) = rows.filter(**keys, sex="female", age_group="all").to_dicts()
    return row


def test_a_late_registry_serves_for_the_years_that_it_has(project):
    row = cell(project, LAST_DAY, 5)
    # Five women up to 2018, one in 2019 and two in 2020.
    assert row["persons"] == pytest.approx(5 * 4 + 2 + 2 * 1.25 * 2)
    assert [row[part] for part in PARTS] == pytest.approx([8, 0.5, 18.5, 0, 0])
    assert row["persons_se"] == pytest.approx(math.sqrt(5 * 4**2 + 2**2 + 2 * 2.5**2))
    assert (row["basis"], row["population"]) == ("estimated", 4000)


def test_a_window_may_open_in_the_middle_of_a_year(project):
    # p4 has completed two years that day, and p5 has not.
    assert cell(project, MIDSUMMER, 2)["persons"] == pytest.approx(4 + 2 + 2.5)
    assert cell(project, MIDSUMMER, 1)["persons"] == pytest.approx(2.5)


def test_the_29th_of_february(project):
    assert cell(project, LEAP_DAY, 2)["persons"] == pytest.approx(3 * 4 + 2 + 2.5)
    assert cell(project, LEAP_DAY, 1)["persons"] == pytest.approx(2 + 2.5)


def test_a_woman_with_two_tumours_is_one_person(project):
    both = cell(project, LAST_DAY, 5, "all")
    assert both["n_registered"] == 8
    # She is placed by her later tumour, in 2019, when a case stands for 2.
    assert both["persons"] == pytest.approx(4 * 4 + 2 * 2 + 2 * 2.5)
    assert cell(project, LAST_DAY, 5, "y")["persons"] == pytest.approx(2)


def test_an_area_is_null_for_windows_that_open_before_its_registry(project):
    assert cell(project, LAST_DAY, 1, area="west")["persons"] == pytest.approx(1.25)
    assert cell(project, LAST_DAY, 1, area="all")["persons"] == pytest.approx(5 + 1.25)
    for area in ("west", "all"):
        assert cell(project, LAST_DAY, 2, area=area)["persons"] is None
        assert cell(project, MIDSUMMER, 1, area=area)["persons"] is None
    assert list(warned(project)) == ["estimate_area_starts_late"]


def test_each_years_tumours_are_scaled_by_that_years_coverage(project):
    rows = project.sql("FROM estimated_incidence").filter(sex="both", age_group="all", site="all")
    east = dict(rows.filter(area="east")["year", "cases"].rows())
    assert [east[year] for year in range(2016, 2021)] == pytest.approx([4, 0, 16, 4, 5])
    assert rows.filter(area="all").drop_nulls("cases")["year", "cases"].rows() == [(2020, 6.25)]


def test_it_all_adds_up(project):
    assert_coherent(project)
