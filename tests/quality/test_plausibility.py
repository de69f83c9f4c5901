"""Faults that a registrar would see at a glance. Each is planted in a registry that is otherwise sound."""

import random
from datetime import date, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import prevdb
from prevdb._stats.missing_deaths import deaths_and_time, shortfalls
from tests.prevalence.tiny import case, cell
from tests.support import merged, refreshed, write_project

END = date(2020, 12, 31)
SETTINGS = {
    "registry": {"first_year": 2013, "last_year": 2020, "follow_up": "presumed_alive"},
    "results": {"age_groups": [0], "standards": []},
    "prevalence": {"index_dates": [END], "durations": [5]},
}


def sound_cases(n=2000):
    """People live four years on average."""
    draw, rows = random.Random(1), []
    for i in range(n):
        diagnosed = date(2013, 1, 1) + timedelta(draw.randrange(2922))
        death = diagnosed + timedelta(int(draw.expovariate(1 / 1461)))
        rows.append(
            {
                "sex": ("female", "male")[i % 2],
                "region": ("north", "south")[i // 2 % 2],
                "birth_date": date(1930, 1, 1) + timedelta(draw.randrange(15000)),
                "diagnosis_date": diagnosed,
                "death_date": death if death <= END else None,
            }
        )
    return rows


def people(sizes, years=range(2013, 2022)):
    """`sizes` has each region's people of either sex, as a number or by year."""
    return [
        {"year": year, "sex": sex, "age": 0, "region": region, "population": n}
        for region, size in sizes.items()
        for year, n in (size if isinstance(size, dict) else dict.fromkeys(years, size)).items()
        for sex in ("female", "male")
    ]


def checked(folder, changes=None, **tables):
    return write_project(folder, merged(SETTINGS, changes or {}), **tables).check()


def only(texts, words):
    (text,) = [text for text in texts if words in text]
    return text


def without_deaths(rows, is_missed):
    return [
        row | {"death_date": None} if row["death_date"] and is_missed(row) else row for row in rows
    ]


def test_a_sound_registry_raises_nothing(tmp_path):
    result = checked(tmp_path, cases=sound_cases(), population=people({"north": 3e4, "south": 4e4}))
    assert (result.errors, result.warnings) == ((), ())


def test_the_demo_raises_nothing(demo):
    kinds = "^(deaths_|placeholder|copied|population_(units|total_)|region_(recoded|other))"
    assert demo.sql("FROM warnings WHERE regexp_matches(kind, ?)", [kinds]).is_empty()


def test_deaths_that_stop_early_stop_the_refresh_unless_accepted(tmp_path):
    cases = without_deaths(sound_cases(), lambda row: row["death_date"].year > 2018)
    words = "the whole registry: 2018 is the last year that has its deaths"
    with pytest.raises(prevdb.InputError, match=rf'{words}.*overrule = \["deaths_missing"\]'):
        refreshed(tmp_path, SETTINGS, cases=cases)
    result = checked(tmp_path, {"registry": {"overrule": ["deaths_missing"]}}, cases=cases)
    assert not result.errors
    assert "region" not in only(result.warnings, words)
    assert "The linkage to deaths" in only(result.warnings, words)


@pytest.mark.parametrize(
    ("is_missed", "words"),
    [
        (
            lambda row: row["region"] == "south" and row["death_date"].year > 2019,
            "in region south: 2019 is the last year",
        ),
        (
            lambda row: row["sex"] == "male" and row["death_date"].year == 2016,
            "male: too few in 2016",
        ),
        (lambda row: row["death_date"] >= date(2020, 9, 1), "they stop in 2020-08"),
        (lambda row: row["region"] == "north", "region north: far fewer than in other regions"),
    ],
)
def test_missing_deaths_are_placed(tmp_path, is_missed, words):
    result = checked(tmp_path, cases=without_deaths(sound_cases(), is_missed))
    assert words in only(result.errors + result.warnings, "Deaths seem")


def test_a_few_deaths_that_stop_only_warn(tmp_path):
    cases = [case("2018-02-01", f"2018-{month:02}-20", "dead") for month in range(3, 9)]
    result = checked(tmp_path, cases=cases + [case("2018-02-01")] * 14)
    assert not result.errors
    assert "2018 too, so the extract is probably an old one" in only(
        result.warnings, "2018 is the last year that has its deaths"
    )


def test_time_at_risk_is_split_by_year_and_time_since_diagnosis():
    # Two people from the middle of year 0 to a quarter into year 2, where one dies.
    sums = np.array([[2, 1, 365.25, 365.25 / 2]])
    deaths, time = deaths_and_time(np.array([0]), np.array([2]), sums, 3)
    assert time[:, :3] == pytest.approx(np.diag([1, 2, 0.5]))
    assert deaths[2, 2] == deaths.sum() == 1


def test_a_class_that_earlier_years_barely_reached_proves_nothing():
    # One early death in half a year at risk does not make the later rate of 0.1 a shortfall.
    time = np.array([[500, 0.5]] + [[500, 400]] * 5)
    deaths = np.array([[50.0, 1]] + [[50, 40]] * 5)
    assert shortfalls(deaths, time, 0.001) == []


@settings(derandomize=True, max_examples=30, deadline=None)
@given(st.lists(st.integers(500, 50_000), min_size=4, max_size=15), st.data())
def test_the_year_in_which_deaths_stop_is_found_however_many_are_at_risk(at_risk, data):
    time = np.array(at_risk, float)[:, None] * np.ones(6)
    deaths = time / 10
    assert shortfalls(deaths, time, 0.001) == []
    stop = data.draw(st.integers(1, len(at_risk) - 1))
    deaths[stop:] = 0
    assert [each[:2] for each in shortfalls(deaths, time, 0.001)] == [(stop, len(at_risk) - 1)]


def ten_women(person_id):
    return [case(person_id=person_id, birth_date=f"19{50 + i}-03-01") for i in range(10)]


def test_a_shared_id_stops_and_is_shown_only_if_it_is_a_placeholder(tmp_path):
    assert "person_id '0' is on 10 rows" in checked(tmp_path, cases=ten_women(0)).errors[0]
    (error,) = checked(tmp_path, cases=ten_women("AB1234")).errors
    assert "line 2, column 'person_id'" in error
    assert "AB1234" not in error


def test_declared_placeholders_are_unknown(tmp_path):
    cases = ten_women(0) + [case(person_id=7)] * 2
    cases += [case(person_id=f"a{i}", birth_date="1900-01-01") for i in range(3)]
    cases += [case(person_id="b", birth_date="01.01.1900")]
    codes = {"person_id": {"unknown": [0]}, "birth_date": {"unknown": [date(1900, 1, 1)]}}
    project = refreshed(tmp_path, merged(SETTINGS, {"cases": {"codes": codes}}), cases=cases)
    assert cell(project)["persons"] == 10 + 1 + 3 + 1
    assert project.sql("SELECT count(*) FROM cases WHERE birth_date IS NULL").item() == 4
    assert project.sql("FROM warnings WHERE kind LIKE 'placeholder%'").is_empty()


def test_placeholder_dates_are_named(tmp_path):
    cases = [row | {"last_contact_date": END} for row in sound_cases(300)]
    for i in range(12):
        cases[i]["birth_date"] = "1970-01-01"
        cases[20 + i] |= {"last_contact_date": "1900-01-01", "death_date": None}
        cases[40 + i]["diagnosis_date"] = "1899-12-30"
    warnings = checked(tmp_path, cases=cases).warnings
    assert "born on 1970-01-01 (12 rows)" in only(warnings, "'birth_date'")
    assert "last seen on 1900-01-01 (12 rows)" in only(warnings, "'last_contact_date'")
    assert "diagnosed on 1899-12-30 (12 rows)" in only(warnings, "'diagnosis_date'")
    (error,) = checked(tmp_path, cases=[case(birth_date="1900-01-01")] * 10).errors
    assert 'birth_date = { unknown = ["1900-01-01"] }' in error


def test_a_placeholder_explains_the_rows_that_it_rejects(tmp_path):
    cases = [row | {"death_date": row["death_date"] or "1900-01-01"} for row in sound_cases(20)]
    with pytest.raises(prevdb.InputError, match=r'(?s)unusable.*death_date = { unknown = \["1900-'):
        refreshed(tmp_path, SETTINGS, cases=cases)


def test_duplicates_are_found_in_other_spellings(tmp_path):
    sites = {"a": ["C50.4", "C504", "c50.40"], "b": ["C61", "C61.9"], "c": ["C50.4", "C50.1"]}
    cases = [case(person_id=who, site=site) for who, own in sites.items() for site in own]
    found = checked(tmp_path, cases=cases).data_quality
    assert found.filter(check_name="duplicate")["n"].sum() == 3


def test_a_year_loaded_twice_stops_and_scattered_copies_warn(tmp_path):
    cases = sound_cases(600)
    again = [row for row in cases if row["diagnosis_date"].year == 2017]
    (error,) = checked(tmp_path, cases=cases + again).errors
    assert f"in 2017 ({len(again)} of {2 * len(again)} compared)." in error
    result = checked(tmp_path, cases=cases + cases[:30])
    assert not result.errors
    assert only(result.warnings, "the whole registry (30 of 630 compared)")


def test_a_population_in_other_units_is_placed(tmp_path):
    cases = sound_cases(600)
    (error,) = checked(tmp_path, cases=cases, population=people({"north": 3e4, "south": 12})).errors
    assert "region south, female, 2013-2020: 150 cases arise among about 12 people" in error
    dip = dict.fromkeys(range(2013, 2022), 3e4) | {2016: 3e3}
    (error,) = checked(
        tmp_path, cases=cases, population=people({"north": dip, "south": 3e4})
    ).errors
    assert "region north, female: it goes from 30,000 in 2015 to 3,000 in 2016" in error
    few = checked(tmp_path, cases=[case(region="north")] * 3, population=people({"north": 2}))
    assert not few.errors
    assert only(few.warnings, "an impossible rate")


def test_a_recoded_region_stops_and_never_counts_twice(tmp_path):
    sizes = {"a": 1000, "b": dict.fromkeys(range(2013, 2020), 500), "c": {2020: 500}}
    population = people(sizes, range(2013, 2021))
    cases = [case(region="a"), case(region="b")]
    (error,) = checked(tmp_path, cases=cases, population=population).errors
    assert 'region = { "b" = ["c"] }' in error
    overruling = merged(SETTINGS, {"registry": {"overrule": ["region_recoded"]}})
    project = refreshed(tmp_path, overruling, cases=cases, population=population)
    query = "SELECT sum(population) FROM population_at(?)"
    for day in (date(2019, 6, 30), date(2019, 12, 31), END):
        assert project.sql(query, [day]).item() == pytest.approx(3000)


def test_totals_and_regions_of_other_years_are_left_out(tmp_path):
    """Cases of unknown region carry the country's code, 50. Region 7 ends within the registry's years."""
    sizes = {"50": 3000, "51": 1000, "52": 2000, "7": {2013: 400, 2014: 400}}
    sizes["8"] = dict.fromkeys(range(1952, 1970), 70)
    cases = [case(region=region) for region in ("50", "51", "52")]
    cases.append(case("2014-03-01", "2015-03-01", "dead", region="7"))
    project = refreshed(tmp_path, SETTINGS, cases=cases, population=people(sizes))
    assert (cell(project)["persons"], cell(project)["population"]) == (3, 6000)
    assert cell(project, region="50")["per_100k"] is None
    query = "SELECT sum(population) FROM population_at('2014-12-31') WHERE region = '7'"
    assert project.sql(query).item() == 800
    warnings = project.sql("SELECT message FROM warnings")["message"]
    for words in ("'50' is the sum", "7 only for 2013-2014", "8 only for 1952-1969"):
        assert only(warnings, words)


def test_a_named_total_is_told_from_a_real_half_by_its_cases(tmp_path):
    sizes = {"east": 1000, "west": 2000, "land": 3000}
    growing = {name: {y: n + n // 1000 * y for y in range(2013, 2022)} for name, n in sizes.items()}
    for n_cases, words in ((1, "left out as their total"), (4, "everyone would count twice")):
        cases = [case(region=name) for name in ["east", "west"] * 2 + ["land"] * n_cases]
        assert only(checked(tmp_path, cases=cases, population=people(growing)).warnings, words)


def test_a_listed_region_with_half_the_people_and_a_late_registry_is_no_total(tmp_path):
    sizes = {"east": 1000, "west": 2000, "land": 3000}
    growing = {name: {y: n + n // 1000 * y for y in range(2013, 2022)} for name, n in sizes.items()}
    cases = [case(region=name) for name in ["east", "west"] * 2 + ["land"]]
    regions = "region,first_year\neast,2000\nwest,2000\nland,2018"
    result = checked(tmp_path, cases=cases, population=people(growing), regions=regions)
    assert not any("left out as their total" in text for text in result.warnings)
    assert only(result.warnings, "everyone would count twice")
