"""A registry with 900 cases a year and then 765, and populations that stop too early."""

from datetime import date

import pytest

import prevdb
from tests.projection.test_projection_by_hand import cell, dead, population, tumours
from tests.support import merged, refreshed, write_project

SETTINGS = {
    "registry": {"first_year": 2011, "last_year": 2020},
    "population": {"reference": "mid-year"},
    "results": {"age_groups": [0, 60], "standards": []},
    "prevalence": {"index_dates": [date(2020, 12, 31)], "durations": [1, 5]},
    "projection": {"until": 2022},
}
PEOPLE = [row | {"population": 100_000} for row in population("d", range(2010, 2024))]
CASES = tumours(900, years=range(2011, 2020)) + tumours(765, years=[2020])


def listing(*years):
    return merged(SETTINGS, {"registry": {"unusual_years": years}})


def messages(project):
    return dict(project.sql("SELECT kind, message FROM warnings").rows())


def test_a_low_last_year_bends_the_trend_and_the_setting_is_suggested(tmp_path):
    project = refreshed(tmp_path, SETTINGS, cases=CASES, population=PEOPLE)
    # Least squares: the mean is 886.5 and the slope −135 · 4.5 / 82.5, so 846 in 2021.
    assert cell(project, "colon", area="all")["cases"] == pytest.approx(846, abs=2)
    message = messages(project)["unusual_year"]
    assert "2020 (765 cases, against 900)" in message
    assert "unusual_years = [2020]" in message
    assert "late reports" in message


def test_a_listed_year_counts_but_gives_neither_trend_nor_survival(tmp_path):
    # A tenth of the rectal patients die on their 30th day; in 2020, half of them.
    rectal = [
        dead(row, 30) if i < (50 if year == 2020 else 10) else row
        for year in range(2011, 2021)
        for i, row in enumerate(tumours(100, "C20", years=[year]))
    ]
    project = refreshed(tmp_path, listing(2018, 2020), cases=CASES + rectal, population=PEOPLE)
    assert cell(project, "colon", area="all", year=2022)["cases"] == pytest.approx(900)
    assert cell(project, "colon", 5, "all")["persons"] == pytest.approx(4 * 900 + 765)
    assert cell(project, "rectum", 1, "all")["persons"] == pytest.approx(90, rel=0.02)
    tested = project.sql("FROM projection_backtest").filter(site="colon", sex="female")
    assert tested.filter(duration_years=1)["predicted", "counted"].row(0) == pytest.approx(
        (900, 765)
    )
    assert "unusual_year" not in messages(project)


def test_a_registry_that_joins_and_a_population_that_jumps_are_not_unusual(tmp_path):
    cases = tumours(300, years=range(2011, 2020)) + tumours(450, years=[2020])
    cases += tumours(400, region="b", years=[2020])
    people = [
        row | {"population": 150_000 if row["year"] >= 2020 else 100_000}
        for row in population("bd")
    ]
    regions = "region,area,first_year\nb,x,2020\nd,y,2011"
    settings = SETTINGS | {"projection": None}
    project = refreshed(tmp_path, settings, cases=cases, population=people, regions=regions)
    assert "unusual_year" not in messages(project)


def test_a_thin_year_is_named_once_and_not_at_all_when_listed(tmp_path):
    cases = tumours(200, years=[*range(2011, 2016), *range(2017, 2021)]) + tumours(80, years=[2016])
    plain = {"registry": SETTINGS["registry"]}
    found = messages(refreshed(tmp_path, plain, cases=cases))
    assert "unusual_years = [2016]" in found["incomplete_year"]
    assert "unusual_year" not in found
    listed = write_project(tmp_path, {"registry": listing(2016)["registry"]}, cases=cases)
    assert not any("2016" in warning for warning in listed.check().warnings)


@pytest.mark.parametrize(
    ("years", "remedy"), [([2010, 2020], "take out 2010"), (range(2011, 2021), "every year")]
)
def test_a_list_that_cannot_be_meant_is_refused(tmp_path, years, remedy):
    with pytest.raises(prevdb.PrevdbError, match=remedy):
        write_project(tmp_path, listing(*years), cases=tumours(1), population=PEOPLE).check()


def checked(folder, people, reference="mid-year"):
    settings = merged(
        SETTINGS, {"population": {"reference": reference}, "projection": {"until": 2030}}
    )
    return write_project(folder, settings, cases=tumours(1), population=people).check()


def test_each_regions_missing_years_are_named_with_the_horizon_that_would_do(tmp_path):
    people = population("a", range(2010, 2028)) + population("d", range(2010, 2030))
    (error,) = checked(tmp_path, people, "december-31").errors
    assert "none for 2028, 2029, 2030 (female a, male a); 2030 (female d, male d)" in error
    assert error.endswith("lower [projection] until to 2027.")


def test_a_forecast_for_every_fifth_year_is_to_be_filled_in(tmp_path):
    (error,) = checked(tmp_path, population("d", [*range(2010, 2021), 2025, 2030])).errors
    assert "none for 2021, 2022, 2023, 2024, 2026, 2027, 2028, 2029 (" in error
    assert "interpolate" in error


@pytest.mark.parametrize(
    ("reference", "n"), [("mid-year", 1), ("january-1", 1), ("december-31", 0)]
)
def test_a_population_that_ends_in_the_last_year_needs_one_more_to_reach_its_end(
    tmp_path, reference, n
):
    result = checked(tmp_path, population("d", range(2010, 2031)), reference)
    assert not result.errors
    assert sum("Add the year 2031" in warning for warning in result.warnings) == n
