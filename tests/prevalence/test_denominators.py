"""Populations on the index date, and windows that the registry does not cover."""

from datetime import date

import duckdb
import pytest

import prevdb
from tests.prevalence.tiny import case, cell, registry, warnings_about

POPULATION = """
    year,sex,age,population
    2018,female,0,1000
    2019,female,0,1200
    2020,female,0,1800
    2018,male,0,900
    2019,male,0,900
    2020,male,0,900
"""


def women_on(project, day):
    query = "SELECT sum(population) FROM population_at(?) WHERE sex = 'female'"
    return project.sql(query, [day]).item()


@pytest.mark.parametrize(
    ("reference", "year_end", "mid_february"),
    [
        # 31 December 2018 is 2019.0, and 14 February 2019 is 2019 + 1.5 / 12 = 2019.125.
        ("january-1", 1200, 1200 + 0.125 * 600),
        ("mid-year", 1100, 1000 + 0.625 * 200),
        ("december-31", 1000, 1000 + 0.125 * 200),
    ],
)
def test_population_is_interpolated(tmp_path, reference, year_end, mid_february):
    changes = {
        "population": {"reference": reference},
        "results": {"age_groups": [0], "standards": []},
        "prevalence": {"index_dates": ["2018-12-31", "2019-02-14"]},
    }
    project = registry(tmp_path, changes, cases=[case()], population=POPULATION)
    for day, women in [(date(2018, 12, 31), year_end), (date(2019, 2, 14), mid_february)]:
        row = cell(project, sex="female", index_date=day)
        assert [row["population"], row["per_100k"]] == pytest.approx([women, 100_000 / women])
        assert women_on(project, day) == pytest.approx(women)
    messages = project.sql("FROM warnings WHERE analysis <> 'rates'")["message"]
    assert not messages.str.contains("population").any()


def test_one_known_side_serves_for_a_year_with_a_warning(tmp_path):
    changes = {
        "results": {"age_groups": [0], "standards": []},
        "prevalence": {"index_dates": ["2017-06-29", "2017-12-31", "2020-12-31"]},
    }
    project = registry(tmp_path, changes, cases=[case("2016-01-01")], population=POPULATION)
    found = project.sql(
        "SELECT persons, population FROM prevalence "
        "WHERE sex = 'female' AND age_group = 'all' ORDER BY index_date"
    )
    assert found.rows() == [(1, None), (1, 1000), (1, 1800)]
    for day in ["2017-06-29", "2017-12-31", "2020-12-31"]:
        assert any("population" in text for text in warnings_about(project, day))


@pytest.fixture(scope="module")
def country(tmp_path_factory):
    """Each year: in `old` 100 men and 200 women, in `new` twice that, in `none` seven times."""
    population = [
        {"year": year, "sex": sex, "age": 0, "region": region, "race": race, "population": n}
        for year in range(2010, 2022)
        for region, size in [("old", 1), ("new", 2), ("none", 7)]
        for sex, people in [("male", 100), ("female", 200)]
        for race, n in [("black", size * people // 4), ("white", size * people * 3 // 4)]
    ]
    columns = ["sex", "site", "region", "race", "stage"]
    cases = [
        case("2020-06-01", **dict(zip(columns, row.split(), strict=True)))
        for row in [
            "male C61 old black early",
            "female C53 old white early",
            "female C50 old white late",
            "female C50 new black late",
            "male C53 new white late",
        ]
    ]
    return registry(
        tmp_path_factory.mktemp("country"),
        {
            "results": {"age_groups": [0], "standards": [], "breakdowns": ["race", "stage"]},
            "prevalence": {"index_dates": ["2020-12-31", "2021-01-01"], "durations": [5, 20, 21]},
        },
        cases=cases,
        population=population,
        regions="""
            region,area,first_year
            old,east,2001
            new,east,2016
            none,west,
        """,
    )


@pytest.mark.parametrize(
    ("keys", "persons", "population"),
    [
        ({}, 5, 900),
        ({"site": "breast"}, 2, 900),
        ({"site": "breast", "sex": "male"}, 0, 300),
        ({"site": "prostate"}, 1, 300),
        # The man with C53 is not of the women's group.
        ({"site": "cervix"}, 1, 600),
        ({"site": "other", "sex": "male"}, 1, 300),
        ({"breakdown": "race", "category": "black"}, 2, 225),
        ({"breakdown": "race", "category": "black", "site": "prostate"}, 1, 75),
        ({"breakdown": "stage", "category": "late"}, 3, 900),
    ],
)
def test_each_cell_has_its_own_denominator(country, keys, persons, population):
    row = cell(country, duration_years=5, **keys)
    assert (row["persons"], row["population"]) == (persons, pytest.approx(population))


def test_rows_that_cannot_have_cases_are_left_out(country):
    rows = country.sql("FROM prevalence")
    assert set(rows["site"]) == {"all", "breast", "cervix", "other", "prostate"}
    assert set(rows.filter(site="prostate")["sex"]) == {"male", "both"}
    assert "unknown" not in {*rows["sex"], *rows["region"], *rows["age_group"]}


def test_the_total_takes_the_regions_that_cover_the_window(country):
    found = country.sql(
        "SELECT duration_years, region, persons, population, coverage FROM prevalence "
        "WHERE site = 'all' AND sex = 'both' AND breakdown = 'all' AND age_group = 'all' "
        "ORDER BY ALL"
    )
    assert found.rows() == [
        (5, "all", 5, 900, pytest.approx(0.3)),
        (5, "new", 2, 600, 1),
        (5, "old", 3, 300, 1),
        (20, "all", 3, 300, pytest.approx(0.1)),
        (20, "old", 3, 300, 1),
    ]
    # A day earlier the window takes in 31 December 2015, before `new` began.
    assert cell(country, "prevalence_at('2020-12-30', 5)")["persons"] == 3


def test_uncovered_windows_are_left_out_with_a_warning(country):
    windows = country.sql("SELECT DISTINCT index_date, duration_years FROM prevalence ORDER BY ALL")
    assert windows.rows() == [(date(2020, 12, 31), 5), (date(2020, 12, 31), 20)]
    assert warnings_about(country, "2021-01-01")
    assert any("21" in text.replace("2021", "") for text in warnings_about(country, "2020-12-31"))


@pytest.mark.parametrize("macro", ["prevalence_at", "prevalent_cases"])
@pytest.mark.parametrize(
    ("query", "year_named"),
    [
        ("FROM {}('2020-12-31', 21)", "2001"),
        ("SELECT count(*) FROM {}('2020-12-30', 20)", "2001"),
        ("SELECT count(*) FROM {}('1990-12-31', 1)", "2001"),
        ("SELECT count(*) FROM {}('2021-01-01', 1) WHERE site = 'no such site'", "2020"),
    ],
)
def test_macros_refuse_an_uncovered_window(country, macro, query, year_named):
    with pytest.raises((prevdb.PrevdbError, duckdb.Error), match=year_named):
        country.sql(query.format(macro))


@pytest.mark.parametrize("macro", ["prevalence_at", "prevalent_cases"])
@pytest.mark.parametrize("arguments", ["NULL, 5", "'2020-12-31', NULL", "'2020-12-31', 2.5"])
def test_macros_refuse_a_missing_date_or_duration(country, macro, arguments):
    with pytest.raises(prevdb.InputError, match="whole number of years"):
        country.sql(f"SELECT count(*) FROM {macro}({arguments})")
