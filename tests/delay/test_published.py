"""Factors loaded from a file."""

from math import sqrt

import pytest
from polars.testing import assert_frame_equal

from prevdb._synthetic import PARTLY_COVERED, Scenario, built_in_sites, simulate
from tests.delay.small import cases, population, project_with, warning
from tests.prevalence.tiny import cell
from tests.support import write_project

FACTORS = [
    "Year,Site,Sex,Age group,Race,Factor,Source",
    "2019,All sites,both,all,all,1,x",
    "2020,All sites,both,all,White,1.5,x",
    "2020,LUNG,F,<45,all,1.1,x",
    "2020,lung,F,45+,white,1.2,x",
    "2020,lung,F,45+,black,0.9,x",
]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    rows = [
        *cases(2, age=44, race="black", region="north"),
        *cases(3, age=45, race="white", region="north"),
        *cases(4, race="black", region="north"),
        *cases(5, site="liver", race="white", region="north"),
        *cases(6, site="liver", race="black", region="south"),
        *cases(7, 2019, race="white", region="south"),
    ]
    project = project_with(
        tmp_path_factory.mktemp("published"),
        {"results": {"breakdowns": ["race"]}},
        factors=FACTORS,
        cases=rows,
        population=population(north=(60_000, 40_000), south=(1, 1)),
    )
    project.refresh()
    return project


def test_each_case_takes_the_row_that_matches_its_keys(project):
    total = 2 * 1.1 + 3 * 1.2 + 4 * 0.9 + 5 * 1.5
    se = sqrt(2 * 1.1**2 + 3 * 1.2**2 + 4 * 0.9**2 + 5 * 1.5**2)
    rate = cell(project, "delay_adjusted_rates", year=2020, region="north", standard="crude")
    assert (rate["adjusted_cases"], rate["per_100k"]) == pytest.approx((total, total))
    assert rate["per_100k_se"] == rate["per_100k_se_approximate"] == pytest.approx(se)
    alive = cell(project, "delay_adjusted_prevalence", duration_years=1, region="north")
    assert (alive["persons"], alive["persons_se"]) == pytest.approx((total, se))


def test_a_case_without_a_factor_is_never_given_1(project):
    message = warning(project, "delay_factor_missing")
    assert message.startswith("6 cases have no delay factor (years 2020; site liver;")
    assert "race black" in message
    rate = cell(project, "delay_adjusted_rates", year=2020, standard="halves")
    assert rate["cases"] == 20
    assert {value for name, value in rate.items() if name.startswith(("adj", "per_"))} == {None}
    alive = cell(project, "delay_adjusted_prevalence", duration_years=2)
    assert {value for name, value in alive.items() if name.startswith("per")} == {None}
    assert cell(project, "delay_adjusted_rates", year=2019, standard="crude")["adjusted_cases"] == 7


def test_what_was_assumed_is_declared(project):
    assert "count as constants" in warning(project, "delay_factors_constant")
    assert "liver (from all)" in warning(project, "delay_borrowed")
    assert "two factors" in warning(project, "delay_factors_overlap")
    assert "'Source' is not read" in warning(project, "delay_columns_unread")


def test_the_view_shows_the_file(project):
    shown = project.sql("FROM delay_factors WHERE factor = 0.9").rows()
    assert shown == [(2020, "lung", "female", "45+", 45, "all", "race", "black", 0.9, 0, None)]


def test_with_all_factors_1_the_adjusted_results_equal_the_plain_ones(tmp_path):
    sites = built_in_sites("colon", "rectum", "prostate")
    registry = simulate(Scenario(cases=1_500, regions=PARTLY_COVERED, sites=sites))
    cases = registry.cases.with_row_index().to_dicts()
    for row in cases[::50]:
        row[("birth_date", "sex", "region")[row["index"] % 3]] = None
    settings = {
        "registry": {"first_year": 2001, "last_year": 2020},
        "results": {"age_groups": [0, 65], "rate_interval": "tiwari"},
        "prevalence": {"index_dates": ["2015-06-30", "2020-12-31"], "durations": [1, 10]},
        "delay": {"factors": "ones.csv"},
    }
    project = write_project(
        tmp_path, settings, cases=cases, population=registry.population, regions=registry.regions
    )
    (tmp_path / "ones.csv").write_text(
        "year,factor\n" + "".join(f"{y},1\n" for y in range(2001, 2021))
    )
    project.refresh()
    for plain, adjusted in {
        "incidence_rates": "delay_adjusted_rates",
        "incidence_rates_for_years(2009, 2015)": "delay_adjusted_rates_for_years(2009, 2015)",
        "prevalence": "delay_adjusted_prevalence",
    }.items():
        expected = project.sql(
            f"SELECT COLUMNS(lambda c: c NOT LIKE 'n\\_%' ESCAPE '\\') FROM {plain} ORDER BY ALL"
        )
        found = project.sql(f"SELECT {', '.join(expected.columns)} FROM {adjusted} ORDER BY ALL")
        assert len(expected) > 100
        assert_frame_equal(found, expected, rel_tol=1e-9)
