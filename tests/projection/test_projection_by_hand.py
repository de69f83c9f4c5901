"""Projections in a country small enough to work by hand. Most of its patients never die."""

import math
from datetime import date, timedelta

import polars as pl
import pytest

import prevdb
from tests.support import merged, refreshed

Z = 1.959963984540054
YEARS = range(2011, 2021)
REGIONS = """
    region,area,first_year
    a,east,2011
    b,east,2019
    c,east,
    d,west,2011
"""


def population(regions="abcd", years=range(2010, 2023), ages=("0-59", "60+")):
    """1,000 of each sex, age and region at every year's end, until 2020; then 200 more a year."""
    return [
        {"year": year, "sex": sex, "age": age, "population": 1000 + 200 * max(year - 2020, 0)}
        | ({"region": region} if region else {})
        for year in years
        for sex in ("female", "male")
        for age in ages
        for region in regions or [None]
    ]


def tumours(n, site="C18", region="d", years=YEARS, age=70, **others):
    row = {"region": region, "sex": "female", "age_at_diagnosis": age, "site": site}
    row |= {"last_contact_date": "2020-12-31", "vital_status": "alive"}
    return [
        row
        | {"diagnosis_date": f"{year}-03-15", "person_id": f"{site}{region}-{year}-{age}-{i}"}
        | others
        for year in years
        for i in range(n)
    ]


def dead(row, days):
    day = date.fromisoformat(row["diagnosis_date"]) + timedelta(days)
    return row | {"vital_status": "dead", "last_contact_date": day}


def country(folder, cases, changes=None, **tables):
    chosen = {
        "registry": {"first_year": 2011, "last_year": 2020},
        "population": {"reference": "december-31"},
        "results": {"age_groups": [0, 60], "standards": []},
        "prevalence": {"index_dates": [date(2020, 12, 31)], "durations": [1, 5]},
        "projection": {"until": 2022},
    }
    tables = {"population": population(), "regions": REGIONS} | tables
    return refreshed(folder, merged(chosen, changes or {}), cases=cases, **tables)


def cell(project, site, years=None, area="west", sex="female", age_group="all", year=2021):
    """Return a row of projected prevalence or, without `years`, of incidence."""
    rows = project.sql(f"FROM projected_{'prevalence' if years else 'incidence'}")
    when = {"index_date": date(year, 12, 31), "duration_years": years} if years else {"year": year}
    (row,) = rows.filter(site=site, area=area, sex=sex, age_group=age_group, **when).to_dicts()
    return row


def warned(project):
    query = "SELECT kind, message FROM warnings WHERE analysis = 'projection'"
    return dict(project.sql(query).rows())


def status(project, kind, site):
    query = "SELECT status FROM models WHERE kind = ? AND site = ? AND area = 'west'"
    return project.sql(query, [kind, site]).item()


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    colon, pancreas = tumours(2), tumours(6, "C25")
    cases = [
        *colon,
        # A second tumour for every other woman.
        *(row | {"site": "C20"} for row in colon[::2]),
        *tumours(2, "C50", "a"),
        *tumours(50, "C50", "b", [2019, 2020]),
        *tumours(1, "C61", sex="male"),
        *tumours(5, "C32", years=[2013]),
        *tumours(1, "C64", age=""),
        *tumours(1, "C67", sex="unknown"),
        *tumours(1, "C73", region=""),
        *tumours(4, "C53", years=[2020], age=57),
        *(dead(row, 0) for row in tumours(1, "C22", years=[2019, 2020])),
        *tumours(1, "C22", years=[2011, 2012]),
        *(dead(row, 1 + 37 * i % 180) for i, row in enumerate(pancreas)),
        *tumours(1, "C25", age=71),
        *tumours(1, "C25", age=69),
    ]
    for year in YEARS:
        cases += tumours(10 * max(year - 2016, 0), "C43", years=[year])
        cases += tumours(year - 2000, "C81", years=[year])
    return country(tmp_path_factory.mktemp("plain"), cases)


def test_a_rate_applies_to_the_mean_of_two_year_ends(plain):
    row = cell(plain, "colon")
    assert (row["model"], row["cases"]) == ("constant", pytest.approx(2 * 1.1))
    assert row["cases_se"] ** 2 == pytest.approx(2.2**2 / 20 + 2.2)
    assert cell(plain, "colon", year=2022)["cases"] == pytest.approx(2 * 1.3)


def test_prevalence_adds_observed_and_projected_years_over_the_year_end_population(plain):
    row = cell(plain, "colon", 5, year=2022)
    persons = 3 * 2 + 2.2 + 2.6
    assert (row["persons"], row["population"]) == pytest.approx((persons, 2800))
    assert row["per_100k"] == pytest.approx(persons / 2800 * 1e5)
    assert row["persons_se"] ** 2 == pytest.approx(persons + (2.2 + 2.6) ** 2 / 20)


def test_a_rise_continues_as_a_line_with_normal_limits_and_log_limits_for_persons(plain):
    cases, alive = cell(plain, "hodgkin"), cell(plain, "hodgkin", 1)
    assert (cases["model"], cases["cases"]) == ("linear", pytest.approx(21 * 1.1))
    se = cases["cases_se"]
    assert (cases["cases_lower"], cases["cases_upper"]) == pytest.approx(
        (23.1 - Z * se, 23.1 + Z * se)
    )
    factor = math.exp(Z * se / 23.1)
    limits = alive["persons_lower"], alive["persons_upper"]
    assert limits == pytest.approx((23.1 / factor, 23.1 * factor))


def test_the_regions_covered_for_ten_years_stand_for_their_area(plain):
    assert cell(plain, "breast", area="east")["cases"] == pytest.approx(3 * 2.2)
    row = cell(plain, "breast", 5, area="all")
    assert (row["persons"], row["population"]) == pytest.approx((3 * (4 * 2 + 2.2), 9600))
    assert row["persons_se"] ** 2 == pytest.approx(8 * 3**2 + 6.6 + 6.6**2 / 20)


def test_a_person_with_two_tumours_of_a_group_counts_once(plain):
    assert cell(plain, "colorectum")["cases"] == pytest.approx(3.3)
    for site, yearly in {"colon": 2, "rectum": 1, "colorectum": 2}.items():
        assert cell(plain, site, 5)["persons"] == pytest.approx(yearly * 5.1)


def test_people_are_projected_at_the_age_they_will_have(plain):
    # The four women diagnosed at 57 in 2020 are 59 or 60 at the end of 2022.
    assert cell(plain, "cervix", age_group="60+")["cases"] == 0
    old = [cell(plain, "cervix", 5, age_group="60+", year=year)["persons"] for year in (2021, 2022)]
    assert old == pytest.approx([0, 2])


def test_years_without_cases_keep_their_population(plain):
    assert cell(plain, "larynx")["cases"] == pytest.approx(5 / 10 * 1.1)


def test_deaths_on_the_day_of_diagnosis_count(plain):
    assert cell(plain, "liver", 1)["persons"] == pytest.approx(4 / 10 * 1.1 * 0.5)
    assert "Kaplan-Meier" in status(plain, "period_survival", "liver")


def test_no_cases_give_zero_with_scaled_poisson_limits_and_no_model(plain):
    row = cell(plain, "colon", 5, area="east")
    assert (row["persons"], row["persons_lower"]) == (0, 0)
    assert row["persons_upper"] == pytest.approx(-math.log(0.025) * 3 / 2)
    assert cell(plain, "colon", area="east")["model"] is None


def test_unknown_age_sex_and_region_have_rows_and_join_the_totals(plain):
    # The covered regions of the country are a and d, so half of it.
    for site, keys, persons in [
        ("kidney", {"age_group": "unknown"}, 5.1),
        ("bladder", {"sex": "unknown"}, 5.1),
        ("thyroid", {"area": "unknown"}, 2 * 5.1),
    ]:
        assert cell(plain, site, 5, **keys)["persons"] == pytest.approx(persons)
        assert cell(plain, site, 5, "all", "both")["persons"] == pytest.approx(persons)


def test_a_one_sex_site_uses_the_population_of_that_sex(plain):
    row = cell(plain, "prostate", 1, sex="both")
    assert (row["persons"], row["population"]) == pytest.approx((1.1, 2400))


def test_rows_that_are_not_totals_add_up(plain):
    rows = plain.sql("FROM projected_prevalence WHERE site = 'colon' OR NOT is_total")
    rows = rows.filter(duration_years=5, index_date=date(2021, 12, 31))
    parts = rows.filter(is_total=False).group_by("site").agg(pl.col("persons").sum())
    assert not {"all", "colorectum"} & set(parts["site"])
    for site, persons in parts.rows():
        assert cell(plain, site, 5, "all", "both")["persons"] == pytest.approx(persons)


def test_a_rise_that_no_line_can_fit_is_held_and_declared(plain):
    assert cell(plain, "melanoma")["cases"] == pytest.approx(30 * 1.1)
    assert "would make rates negative" in status(plain, "incidence_trend", "melanoma")
    assert "for melanoma (female)" in warned(plain)["projection_trend_too_steep"]


def test_simpler_models_and_early_deaths_take_one_warning_each(plain):
    warnings = warned(plain)
    assert set(warnings) == {
        "projection_simplified",
        "projection_trend_too_steep",
        "projection_early_deaths",
    }
    assert "colon (female)" in warnings["projection_simplified"]
    assert "pancreas" in warnings["projection_early_deaths"]
    assert "colon" not in warnings["projection_early_deaths"]


def test_spread_diagnoses_take_the_mean_of_survival_over_the_year(tmp_path):
    # Deaths at the quantiles of an exponential curve with a hazard of 3 a year.
    cases = [
        dead(row, round(-365.25 / 3 * math.log((i + 0.5) / 400)))
        for year in YEARS
        for i, row in enumerate(tumours(400, years=[year]))
    ]
    changes = {"projection": {"diagnoses": "spread"}, "survival": {"df": 1}}
    project = country(tmp_path, cases, changes)
    share = cell(project, "colon", 1)["persons"] / cell(project, "colon")["cases"]
    assert share == pytest.approx((1 - math.exp(-3)) / 3, rel=0.01)  # S(0.5) is 30% less
    assert "projection_early_deaths" not in warned(project)


def test_the_backtest_of_a_steady_registry_is_exact(plain):
    rows = plain.sql("FROM projection_backtest WHERE site = 'colon' AND sex = 'female'")
    assert rows["years_ahead"].to_list() == [2, 2]
    assert sorted(rows["counted"]) == [2, 10]
    assert rows["predicted"].to_list() == pytest.approx(rows["counted"].to_list())


def test_a_short_registry_gets_mean_rates_and_no_longer_durations(tmp_path):
    cases = [row for n in range(4) for row in tumours(20 + 10 * n, "C18", "a", [2017 + n])]
    changes = {"registry": {"first_year": 2017}}
    project = country(tmp_path, cases, changes, regions=None, population=population("a"))
    assert cell(project, "colon", 1, "all")["persons"] == pytest.approx(35 * 1.1)
    assert cell(project, "colon", 5, "all")["persons"] is None
    assert "too few years" in project.sql("SELECT string_agg(status) FROM models").item()
    assert "durations over 4" in warned(project)["projection_duration_too_long"]
    assert "over 5 years" in warned(project)["no_backtest"]


def test_an_area_without_a_registry_or_a_population_is_null_and_stops_no_other(tmp_path):
    regions = REGIONS.replace("c,east,", "c,north,\n    e,south,2011")
    project = country(tmp_path, tumours(2) + tumours(2, region="e"), regions=regions)
    assert cell(project, "colon", 5)["persons"] == pytest.approx(10.2)
    for area in ("north", "south", "all"):
        assert cell(project, "colon", 5, area)["persons"] is None
        assert cell(project, "colon", area=area)["cases_upper"] is None
    assert "in north" in warned(project)["projection_area_not_covered"]
    assert "in south" in warned(project)["projection_population_missing"]


def test_covered_areas_need_only_the_countrys_population_of_all_ages(tmp_path):
    project = country(
        tmp_path,
        tumours(2) + tumours(3, region="a"),
        {"results": {"age_groups": [0]}, "prevalence": {"index_dates": [date(2020, 6, 30)]}},
        regions="region,area\na,east\nd,west",
        population=population("", ages=["0+"]),
    )
    west, whole = (cell(project, "colon", 5, area) for area in ("west", "all"))
    assert (west["persons"], west["per_100k"]) == (pytest.approx(2 * 5.1), None)
    assert whole["per_100k"] == pytest.approx(5 * 5.1 / 1200 * 1e5)
    assert "Add 2020-12-31" in warned(project)["no_backtest"]


def test_a_gap_in_the_forecast_is_named_with_its_region(tmp_path):
    people = [row for row in population() if (row["region"], row["year"]) != ("c", 2021)]
    with pytest.raises(prevdb.PrevdbError, match=r"none for 2021 \(female c, male c\)"):
        country(tmp_path, tumours(2), population=people)
