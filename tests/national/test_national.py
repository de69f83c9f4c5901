"""National estimates in a country small enough to work by hand."""

import math
from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import refreshed

Z = 1.959963984540054
UPPER_OF_ZERO = -math.log(0.025)
REGIONS = """
    region,area,first_year
    a,east,2011
    b,east,2019
    c,east,
    d,west,2011
    e,west,
"""
# Women under 60 and older. Every region has 1,000 men in each group.
WOMEN = {"a": (1000, 500), "b": (1000, 250), "c": (2000, 250), "d": (3000, 400), "e": (1000, 400)}


def population(women=WOMEN):
    return [
        {"year": 2020, "sex": sex, "age": age, "region": region, "population": n}
        for region, own in women.items()
        for sex, figures in [("female", own), ("male", (1000, 1000))]
        for age, n in zip(["0-59", "60+"], figures, strict=True)
    ]


def people(n, region, sex="female", age=70, site="C18"):
    row = {"region": region, "sex": sex, "age_at_diagnosis": age, "site": site}
    alive = {"last_contact_date": "2020-12-31", "vital_status": "alive"}
    return [row | alive | {"diagnosis_date": "2020-03-15"}] * n


CASES = [
    *people(3, "a", age=40),
    *people(5, "a"),
    *people(1, "b"),
    *people(4, "d"),
    *people(2, "d", "male"),
    *people(1, "d", "male", site="C61"),
]


def country(folder, cases=CASES, **tables):
    chosen = {
        "registry": {"first_year": 2011, "last_year": 2020},
        "population": {"reference": "december-31"},
        "results": {"age_groups": [0, 60], "standards": []},
        "prevalence": {"index_dates": [date(2020, 12, 31)], "durations": [2, 10]},
    }
    tables = {"population": population(), "regions": REGIONS} | tables
    return refreshed(folder, chosen, cases=cases, **tables)


def cell(rows, area="all", sex="both", age_group="all", years=10, site="colon"):
    keys = {"area": area, "sex": sex, "age_group": age_group, "site": site}
    (row,) = rows.filter(**keys, duration_years=years).to_dicts()
    return row


def warned(project):
    return dict(
        project.sql("SELECT kind, message FROM warnings WHERE analysis = 'national'").rows()
    )


def without_region(rows):
    return [{name: value for name, value in row.items() if name != "region"} for row in rows]


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    project = country(tmp_path_factory.mktemp("national"))
    assert not warned(project)
    return project.sql("FROM national_prevalence")


def test_a_cell_is_scaled_by_the_regions_that_span_its_window(plain):
    long, short = (cell(plain, "east", "female", "60+", years) for years in (10, 2))
    assert (long["persons"], long["coverage"], long["population"]) == (10, 0.5, 1000)
    assert long["persons_se"] ** 2 == pytest.approx(5 * 2**2)
    assert (short["persons"], short["coverage"]) == pytest.approx((6 * 4 / 3, 0.75))
    assert short["persons_se"] ** 2 == pytest.approx(6 * (4 / 3) ** 2)


def test_the_country_adds_up_areas_sexes_and_ages_with_their_variances(plain):
    # East: 3 young women × 4 and 5 older × 2. West: 4 women × 2 and 2 men × 2.
    persons, se, everyone = 34, math.sqrt(3 * 16 + 5 * 4 + 4 * 4 + 2 * 4), 19_800
    factor = math.exp(Z * se / persons)
    row = cell(plain)
    expected = {"": persons, "_se": se, "_lower": persons / factor, "_upper": persons * factor}
    for suffix, value in expected.items():
        assert row[f"persons{suffix}"] == pytest.approx(value)
        assert row[f"per_100k{suffix}"] == pytest.approx(value / everyone * 1e5)
    assert row["coverage"] == pytest.approx(8_900 / everyone)


def test_nobody_counted_gives_scaled_poisson_limits(plain):
    row = cell(plain, "west", "female", "0-59")
    assert (row["persons"], row["persons_se"], row["persons_lower"]) == (0, 0, 0)
    assert row["persons_upper"] == pytest.approx(UPPER_OF_ZERO * 4 / 3)
    total = cell(plain, age_group="0-59", site="prostate")
    assert total["persons_upper"] == pytest.approx(UPPER_OF_ZERO * max(3, 2))


def test_so_does_a_fraction_of_one_lost_person(tmp_path):
    # Of the two still followed after she is lost, one dies: she weighs a half.
    (young,), (old,) = people(1, "a", age=40), people(1, "a", age=59)
    old |= {"diagnosis_date": "2019-03-15"}
    cases = [
        young
        | {
            "diagnosis_date": "2019-03-15",
            "last_contact_date": "2019-04-01",
            "vital_status": "lost",
        },
        old | {"last_contact_date": "2019-06-01", "vital_status": "dead"},
        old,
    ]
    row = cell(country(tmp_path, cases).sql("FROM national_prevalence"), "east", "female", "0-59")
    # The scale is 4, and the limits are half the chi-square quantiles on 1 and 3 degrees of freedom.
    limits = row["persons"], row["persons_lower"], row["persons_upper"]
    assert limits == pytest.approx((4 * 0.5, 4 * 0.000982069 / 2, 4 * 9.348404 / 2))


def test_a_one_sex_site_uses_the_population_of_that_sex(plain):
    row = cell(plain, site="prostate")
    assert (row["persons"], row["population"], row["coverage"]) == (2, 10_000, 0.4)
    assert set(plain.filter(site="prostate")["sex"]) == {"male", "both"}


def test_rows_that_are_not_totals_add_up(plain):
    assert plain.filter(is_total=False, duration_years=10)["persons"].sum() == 34 + 2


def test_unknown_age_sex_and_region_take_the_scale_of_the_total(tmp_path):
    unknown = [*people(1, "a", age=""), *people(1, "d", "unknown"), *people(1, "")]
    project = country(tmp_path, [*CASES, *unknown, *people(1, "", "unknown", "")])
    rows = project.sql("FROM national_prevalence")
    scales = {
        ("east", "female", "unknown"): 5000 / 1500,
        ("west", "unknown", "60+"): 2800 / 1400,
        ("unknown", "female", "60+"): 1800 / 900,
        ("unknown", "unknown", "unknown"): 19_800 / 8_900,
    }
    for keys, scale in scales.items():
        assert cell(rows, *keys)["persons"] == pytest.approx(scale)
    assert cell(rows)["persons"] == pytest.approx(34 + sum(scales.values()))
    assert cell(rows)["population"] == 19_800
    assert set(warned(project)) == {"unknown_area"}


def test_an_area_without_a_registry_makes_the_country_null_in_those_windows(tmp_path):
    project = country(tmp_path, regions=REGIONS.replace("d,west,2011", "d,west,2019"))
    rows = project.sql("FROM national_prevalence")
    lacking = rows.filter(pl.col("area") != "east", duration_years=10)
    assert set(lacking["area"]) == {"west", "all"}
    assert set(lacking.select("^per.*$").unpivot()["value"]) == {None}
    assert cell(rows, "west")["coverage"] == 0
    assert cell(rows, "east")["persons"] == 22
    assert cell(rows, years=2)["persons"] == pytest.approx(3 * 2 + 8 + 8 + 4)
    assert "west spans" in warned(project)["area_not_covered"]


def test_an_age_group_with_nobody_covered_is_null_but_one_with_nobody_at_all_is_zero(tmp_path):
    women = WOMEN | {"d": (0, 400), "a": (0, 500), "b": (0, 250), "c": (0, 250)}
    project = country(tmp_path, CASES[3:], population=population(women))
    rows = project.sql("FROM national_prevalence")
    assert cell(rows, "west", "female", "0-59")["persons"] is None
    assert cell(rows)["persons"] is None
    assert cell(rows, "east")["persons"] == 10
    assert cell(rows, age_group="60+")["persons"] == 22
    assert "area west" in warned(project)["area_not_scaled"]


def test_a_region_without_population_figures_is_not_taken_as_empty(tmp_path):
    project = country(tmp_path, population=[row for row in population() if row["region"] != "e"])
    rows = project.sql("FROM national_prevalence")
    assert (cell(rows)["persons"], cell(rows, "east")["persons"]) == (None, 22)
    assert set(warned(project)) == {"area_not_scaled"}


def test_regions_without_areas_are_scaled_as_one(tmp_path):
    regions = REGIONS.replace("area,", "").replace("east,", "").replace("west,", "")
    rows = country(tmp_path, regions=regions).sql("FROM national_prevalence")
    assert set(rows["area"]) == {"all"}
    assert cell(rows)["persons"] == pytest.approx(3 * 8000 / 4000 + 9 * 1800 / 900 + 2 * 5 / 2)


def test_without_regions_it_is_the_whole_registry(tmp_path):
    project = country(tmp_path, without_region(CASES), regions=None)
    columns = (
        "duration_years, site, sex, age_group, is_total, persons, persons_se, per_100k, coverage"
    )
    national = project.sql(f"SELECT {columns}, area FROM national_prevalence ORDER BY ALL")
    counted = project.sql(f"SELECT {columns}, region FROM prevalence ORDER BY ALL")
    assert national.rows() == counted.rows()
    assert national["persons"].max() == len(CASES)


def test_areas_that_are_fully_covered_need_no_population_of_their_own(tmp_path):
    whole = without_region(population({"a": (9000, 1000)}))
    regions = "region,area\na,east\nb,east\nd,west"
    rows = country(tmp_path, regions=regions, population=whole).sql("FROM national_prevalence")
    assert (cell(rows, "east")["persons"], cell(rows, "east")["per_100k"]) == (9, None)
    assert cell(rows)["per_100k"] == pytest.approx(15 / 12_000 * 1e5)


@settings(max_examples=4)
@given(st.lists(st.tuples(st.integers(1, 9), st.integers(1, 9)), min_size=5, max_size=5))
def test_one_proportion_everywhere_is_the_national_one(tmp_path_factory, sizes):
    sizes = dict(zip("abcde", sizes, strict=True))
    women = {region: (500 * young, 100 * old) for region, (young, old) in sizes.items()}
    cases = [row for r in "abd" for row in people(sizes[r][0], r, age=40) + people(sizes[r][1], r)]
    project = country(tmp_path_factory.mktemp("even"), cases, population=population(women))
    rows = project.sql("FROM national_prevalence WHERE site = 'colon' AND sex = 'female'")
    assert rows.filter(age_group="0-59")["per_100k"].to_list() == pytest.approx([200] * 6)
    assert rows.filter(age_group="60+")["per_100k"].to_list() == pytest.approx([1000] * 6)
    assert cell(rows, sex="female")["persons"] == pytest.approx(sum(map(sum, sizes.values())))
