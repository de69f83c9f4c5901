"""prevalence_for and prevalence_against_rest, on a registry worked by hand."""

import pytest
from scipy.stats import beta, chi2

import prevdb
from tests.prevalence.tiny import case, registry

MAN = {"sex": "male", "birth_date": "1968-03-01"}  # 52 at the end of 2020; the women are 70
CASES = [
    case("2017-06-01", person_id=1, site="C18", region="north"),
    case("2019-06-01", person_id=1, site="C34", region="south"),
    case(person_id=2, site="C34", region="south", **MAN),
    # Lost after a year. Of the colon tumours then followed (of 1, 4 and 5), one dies: weight 2/3.
    # Of the colorectal ones (also of 6), one in four: 3/4.
    case("2017-01-01", "2018-01-01", person_id=3, site="C18", region="north"),
    case("2016-01-01", "2018-01-01", "dead", person_id=4, site="C18", region="north"),
    case(person_id=5, site="C18", region="north", birth_date=None),
    case(person_id=6, site="C20", region="south"),
    case(person_id=7, site="C61", region="north", **MAN),
    case("2019-06-01", person_id=7, site="C62", region="north", **MAN),
    case("2020-06-01", person_id=8, site="C34", region="late"),
    case(person_id=9, site="C34", region=None),
]
REGIONS = "region,area,first_year\nnorth,a,2001\nsouth,a,2001\nlate,a,2019\nnone,a,"
# Each class has 100 men and 200 women in the north, and ten times as many in the south. Only the
# years from 2020 split the ages from 70.
POPULATION = [
    {"year": year, "sex": sex, "region": region, "age": age, "population": n * size}
    for year in range(2018, 2022)
    for sex, n in [("male", 100), ("female", 200)]
    for region, size in [("north", 1), ("south", 10), ("late", 100), ("none", 1000)]
    for age in ["0-49", "50-54", "55-69", *(["70-79", "80+"] if year >= 2020 else ["70+"])]
]
SETTINGS = {"results": {"age_groups": [0, 70], "standards": []}}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("questions")
    return registry(folder, SETTINGS, cases=CASES, population=POPULATION, regions=REGIONS)


@pytest.mark.parametrize(
    ("choice", "persons", "population"),
    [
        ("sites := ['colon', 'lung']", 4 + 2 / 3, 16_500),  # 1, 2, 5, 9 and the lost 3
        ("sites := ['colon', 'colorectum', 'colon']", 3 + 3 / 4, 16_500),
        ("sites := ['colon', 'lung'], regions := 'south'", 1, 15_000),  # 1 began in the north
        ("sites := ['prostate', 'testis']", 1, 5_500),
        ("sites := 'prostate', sexes := ['male', 'female']", 1, 5_500),
        ("sites := ['prostate', 'rectum']", 2, 16_500),
        ("sites := 'colon', youngest := 0", 1 + 2 / 3, 16_500),  # 5 has no age
        ("youngest := 50, oldest := 54", 2, 3_300),
        ("youngest := 52, oldest := 52", 2, None),
        ("sites := 'rectum', youngest := 70, oldest := 79", 1, 3_300),
        ("sites := 'rectum', oldest := 99", 1, None),
        ("sexes := 'female', oldest := 49", 0, 2_200),
        ("regions := 'unknown'", 1, None),
    ],
)
def test_people_count_once_over_their_own_population(project, choice, persons, population):
    lower = chi2.ppf(0.025, 2 * persons) / 2 if persons else 0
    upper = chi2.ppf(0.975, 2 * persons + 2) / 2
    expected = {"population": population}
    for suffix, n in {"": persons, "_se": persons**0.5, "_lower": lower, "_upper": upper}.items():
        expected |= {
            f"persons{suffix}": n,
            f"per_100k{suffix}": population and 1e5 * n / population,
        }
    found = project.sql(f"FROM prevalence_for('2020-12-31', 5, {choice})")
    assert found.to_dicts() == [pytest.approx(expected)]


def test_an_age_limit_that_one_of_the_years_around_lacks_has_no_population(project):
    query = "SELECT persons, population FROM prevalence_for('2019-12-31', 5, youngest := 80)"
    assert project.sql(query).rows() == [(0, None)]


def test_a_young_registry_counts_in_the_windows_that_it_spans(project):
    query = "SELECT persons, population FROM prevalence_for('2020-12-31', 2, sites := 'lung')"
    assert project.sql(query).rows() == [(2, 166_500)]  # 1 and 8


def test_a_region_against_the_rest_has_the_exact_binomial_limits(project):
    # Persons 1, 5 and 3 among 1,500; 2 and 6 among 15,000. Person 9 is on neither side.
    own, rest = 2 + 3 / 4, 2
    lower, upper = beta.ppf(0.025, own, rest + 1), beta.ppf(0.975, own + 1, rest)
    found = project.sql(
        "FROM prevalence_against_rest('2020-12-31', 5, 'north', sites := ['colorectum', 'lung'])"
    )
    ratio = 10 * own / rest
    expected = {
        "persons": own,
        "per_100k": 1e5 * own / 1_500,
        "rest_persons": rest,
        "rest_per_100k": 1e5 * rest / 15_000,
        "ratio": ratio,
        "ratio_se": ratio * (1 / own + 1 / rest) ** 0.5,
        "ratio_lower": 10 * lower / (1 - lower),
        "ratio_upper": 10 * upper / (1 - upper),
    }
    assert found.to_dicts() == [pytest.approx(expected, rel=1e-7)]


def test_a_side_without_people_leaves_the_ratio_unbounded_there(project):
    found = project.sql(
        "SELECT ratio, ratio_lower, ratio_upper FROM (VALUES ('north'), ('south')) AS t(place), "
        "prevalence_against_rest('2020-12-31', 5, place, sites := 'rectum') ORDER BY place"
    )
    # With one person in all, the share of the empty side is at most 0.975: odds of 39.
    assert found.rows() == [pytest.approx((0, 0, 390)), pytest.approx((None, 1 / 390, None))]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        ("for('2020-12-31', 5, sites := ['lung', 'lungs'])", "sites: all, .*lung.*gave .*lungs"),
        ("for('2020-12-31', 5, sites := [])", "one or more sites: all, "),
        ("for('2020-12-31', 5, sites := ['lung', NULL])", "one or more sites: all, "),
        ("for('2020-12-31', 5, sexes := 'F')", "sexes: both, female, male, unknown"),
        ("for('2020-12-31', 5, regions := 'late')", "since 2016.*: all, north, south, unknown"),
        ("for('2020-12-31', 1, regions := 'none')", "since 2020.*: all, late, north"),
        ("for('2021-01-01', 5)", "after last_year, 2020"),
        ("for('2020-12-31', 300)", "before registration, in 2001"),
        ("for('2020-12-31', 2.5)", "whole number of years"),
        ("for('2020-12-31', 5, youngest := 60, oldest := 59)", "youngest, 60, is above oldest, 59"),
        ("for('2020-12-31', 5, oldest := 64.5)", "whole ages"),
        ("against_rest('2020-12-31', 5, ['north', 'south'])", "No region is left"),
        ("against_rest('2020-12-31', 5, 'nord')", "all, north, south"),
    ],
)
def test_a_question_without_an_answer_says_what_there_is(project, call, message):
    with pytest.raises(prevdb.InputError, match=message):
        project.sql(f"SELECT count(*) FROM prevalence_{call}")


def test_a_window_that_only_people_of_unknown_region_span_is_refused(tmp_path):
    cases = [case(region="late"), case(region=None)]
    regions = "region,area,first_year\nlate,a,2017\nempty,a,2001"
    project = registry(tmp_path, cases=cases, regions=regions)
    query = "SELECT persons, population FROM prevalence_for('2020-12-31', ?)"
    assert project.sql(query, [4]).rows() == [(2, None)]
    with pytest.raises(prevdb.InputError, match="the first began in 2017"):
        project.sql(query, [5])
