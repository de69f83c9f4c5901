"""Small registries with borrowed models, in which nobody dies and R = 1 − ((x − L)/x)²."""

from datetime import date
from math import log, sqrt

import duckdb
import pytest

import prevdb
from prevdb._analyses.complete.counts import read_counts
from prevdb._analyses.complete.models import curves_of
from prevdb._analyses.complete.tables import estimate_site, prevalence_rows
from prevdb._database.models import read_models
from prevdb._database.session import Session
from tests.support import merged, write_project

NO_DEATHS = {"logit_fatal": -40, "log_rate": 0, "log_shape": 0, "age_effect": 0}
NO_DEATHS |= {"period_effect": 0, "reference_age": 60, "reference_year": 2010}
POWER_SE = 0.5
LAST_DAY, MID_YEAR = date(2020, 12, 31), date(2018, 6, 30)


def ratio(age, years=20):
    return 1 - (1 - years / age) ** 2


def gradient(count, age):
    """N/R² times R's derivative by the power, times the power's SE."""
    early = 1 - 20 / age
    return count / ratio(age) ** 2 * -(early**2) * log(early) * POWER_SE


def people(n, age, sex="female", site="C18", year=2015, **more):
    born = f"{2020 - age}-03-01" if age is not None else ""
    row = {"sex": sex, "birth_date": born, "diagnosis_date": f"{year}-05-01", "site": site}
    row |= {"last_contact_date": LAST_DAY, "vital_status": "alive", "region": "old"}
    return [row | {"sequence_number": 1} | more] * n


def lent(folder, powers, changes, **tables):
    lines = {"parameters": ["site,sex,name,estimate"]}
    lines["covariances"] = ["site,sex,row_name,column_name,covariance"]
    for key, power in powers.items():
        parameters = NO_DEATHS | {"age_power": power}
        lines["parameters"] += [f"{key},{name},{value}" for name, value in parameters.items()]
        lines["covariances"] += [
            f"{key},{one},{other},{POWER_SE**2 * (one == other == 'age_power')}"
            for one in parameters
            for other in parameters
        ]
    for name, own in lines.items():
        (folder / f"{name}.csv").write_text("\n".join(own))
    settings = {
        "registry": {"first_year": 2001, "last_year": 2020},
        "results": {"age_groups": [0, 18, 40, 65], "standards": []},
        "complete_prevalence": {name: f"{name}.csv" for name in lines},
    }
    project = write_project(folder, merged(settings, changes), **tables)
    project.refresh()
    return project


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    cases = people(3, 16) + people(30, 41) + people(40, 63) + people(20, 63, year=2005)
    cases += people(10, 63, "male") + people(7, 63, "unknown") + people(5, None)
    cases += people(9, 63, region="new") + people(8, 63, site="C50", sequence_number=2)
    cases += people(2, 12, site="C34") + people(2, 70, site="C34") + people(4, 32, "male", "C62")
    powers = dict.fromkeys(["colon,female", "all,female", "all,male", "breast,female"], 1)
    powers |= {"colon,male": 0, "testis,male": 1}
    population = [
        {"year": year, "sex": sex, "age": age, "region": region, "population": 1000}
        for year in range(2018, 2022)
        for sex in ["male", "female"]
        for age in [0, 18, 40, 50, 65]
        for region in ["old", "new"]
    ]
    changes = {
        "prevalence": {"index_dates": [date(2001, 6, 30), MID_YEAR, LAST_DAY]},
        "complete_prevalence": {"bootstrap": 300},
    }
    regions = "region,area,first_year\nold,a,2001\nnew,a,2010"
    folder = tmp_path_factory.mktemp("hand")
    return lent(folder, powers, changes, cases=cases, population=population, regions=regions)


def cell(project, site, sex, age_group="all", day=LAST_DAY):
    [row] = project.sql(
        "FROM complete_prevalence WHERE (site, sex, age_group, index_date) = (?, ?, ?, ?)",
        [site, sex, age_group, day],
    ).to_dicts()
    return row


def warned(project, kind):
    return project.sql("SELECT DISTINCT site, sex FROM warnings WHERE kind = ?", [kind]).rows()


def test_a_wide_age_group_adds_up_classes_of_the_regions_covered_throughout(project):
    row = cell(project, "colon", "female", "40-64")
    counting = 30 / ratio(42.5) ** 2 + 60 / ratio(62.5) ** 2
    young, old = gradient(30, 42.5), gradient(60, 62.5)
    assert (row["observed"], row["population"]) == (90, 2000)
    assert row["persons"] == pytest.approx(30 / ratio(42.5) + 60 / ratio(62.5))
    assert row["persons_se"] == pytest.approx(sqrt(counting + (young + old) ** 2))
    assert row["persons_se_naive"] == pytest.approx(sqrt(counting + young**2 + old**2))
    assert row["per_100k_upper"] == pytest.approx(50 * row["persons_upper"])


def test_the_covariances_are_products_of_derivatives(project):
    [(covariance,)] = project.sql(
        "SELECT covariance FROM completeness_index_covariances WHERE index_date = ? "
        "AND (site, sex, age_group, other_age_group) = ('colon', 'female', '40-44', '60-64')",
        [LAST_DAY],
    ).rows()
    young, old = (gradient(ratio(age) ** 2, age) for age in (42.5, 62.5))
    assert covariance == pytest.approx(young * old)


def test_an_earlier_date_has_a_shorter_registry(project):
    row = cell(project, "testis", "male", day=MID_YEAR)
    assert row["persons"] == pytest.approx(4 / ratio(32.5, 17.5))
    assert warned(project, "date_outside_registry")


def test_unknown_age_and_sex_join_the_totals_at_the_known_ratios(project):
    women, men = 3 + 30 / ratio(42.5) + 60 / ratio(62.5), 10 / (20 / 62.5)
    ageless, sexless = 5 * women / 93, 7 * (60 / ratio(62.5) + men) / 70
    assert cell(project, "colon", "female", "unknown")["persons"] == pytest.approx(ageless)
    assert cell(project, "colon", "unknown")["persons"] == pytest.approx(sexless)
    total = cell(project, "colon", "both")
    assert total["observed"] == 115
    assert total["persons"] == pytest.approx(women + men + ageless + sexless)


def test_an_earlier_tumour_leaves_all_sites_but_not_its_own(project):
    assert cell(project, "breast", "female")["observed"] == 8
    assert cell(project, "all", "female")["observed"] == 98 + 4


def test_a_sex_without_cases_adds_nothing(project):
    women, men, both = (cell(project, "breast", sex) for sex in ["female", "male", "both"])
    assert (men["persons"], men["persons_se"]) == (0, 0)
    assert both["persons"] == pytest.approx(8 / ratio(62.5))
    assert both["persons_se"] == pytest.approx(women["persons_se"])


def test_a_failed_model_gives_null_only_where_it_is_needed(project):
    assert cell(project, "lung", "female", "0-17")["persons"] == 2
    for sex, ages in [("female", "65+"), ("female", "40-64"), ("female", "all"), ("both", "all")]:
        row = cell(project, "lung", sex, ages)
        assert row["persons"] is row["persons_se"] is row["per_100k_upper"] is None
    assert ("lung", "female") in warned(project, "model_failed")


def test_the_bootstrap_nears_equation_8_when_models_are_borrowed(project):
    row = cell(project, "all", "female")
    # The SE from 300 resamples is itself uncertain by 4%, and 1/R is not quite linear.
    assert row["persons_se_bootstrap"] == pytest.approx(row["persons_se"], rel=0.15)


def test_the_back_test_extends_the_later_half(project):
    [row] = project.sql(
        "FROM complete_prevalence_backtest WHERE (site, sex, age_group) = ('colon', 'female', '40-64')"
    ).to_dicts()
    expected = sum(n * ratio(age) / ratio(age, 10) for n, age in [(30, 42.5), (40, 62.5)])
    assert (row["years_used"], row["years_predicted"], row["counted"]) == (10, 20, 90)
    assert row["predicted"] == pytest.approx(expected)
    # That is over a third too many; four men with testicular cancer are too few to tell.
    [message] = project.sql("FROM warnings WHERE kind = 'backtest_missed'")["message"]
    assert message.endswith("Sites: all, colon.")


@pytest.mark.parametrize(
    ("ages", "group"), [("0, 17", "0-17"), ("40, 64", "40-64"), ("65, NULL", "65+")]
)
def test_the_macro_gives_the_views_values(project, ages, group):
    found = project.sql(f"FROM complete_prevalence_for_ages({ages})")
    stored = project.sql(
        "FROM complete_prevalence WHERE age_group = ? ORDER BY index_date, site, sex", [group]
    )
    assert len(found) > 20
    for column in found.drop("is_total", "index_date"):
        assert column.to_list() == pytest.approx(stored[column.name].to_list()), column.name


def test_the_macro_has_no_proportion_where_it_splits_the_population(project):
    query = (
        "SELECT persons, per_100k FROM complete_prevalence_for_ages(40, ?) WHERE index_date = ? "
    )
    query += "AND site = 'colon' AND sex = 'female'"
    persons = pytest.approx(30 / ratio(42.5))
    assert project.sql(query, [44, LAST_DAY]).rows() == [(persons, None)]
    assert project.sql(query, [49, LAST_DAY]).rows() == [
        (persons, pytest.approx(3000 / ratio(42.5)))
    ]


@pytest.mark.parametrize(
    ("ages", "message"),
    [
        ("41, 64", "splits the age class 40-44"),
        ("40, 65", "splits the age class 65-69"),
        ("90, NULL", r"splits the age class 85\+"),
        ("65, 99", r"splits the age class 85\+"),
        ("65, 39", "youngest and the oldest"),
        ("NULL, 39", "youngest and the oldest"),
    ],
)
@pytest.mark.parametrize("columns", ["*", "count(*)"])
def test_the_macro_refuses_a_range_that_it_cannot_sum(project, ages, message, columns):
    query = f"SELECT {columns} FROM complete_prevalence_for_ages({ages}) WHERE sex = 'male'"
    with pytest.raises((prevdb.PrevdbError, duckdb.Error), match=message):
        project.sql(query)


def test_the_stored_counts_and_models_give_the_table_again(project):
    with project.connect() as connection:
        counts = read_counts(connection, "colon")
        pairs = zip(
            *(read_models(Session(connection), kind) for kind in ["incidence", "cure"]), strict=True
        )
    curves = {pair[0].sex: curves_of(pair) for pair in pairs if pair[0].site == "colon"}
    rows = prevalence_rows(estimate_site(counts, curves), 0.95).drop("persons_se_bootstrap")
    stored = project.sql("FROM complete_prevalence WHERE site = 'colon'")
    assert rows.rows() == stored.select(rows.columns).rows()


@pytest.fixture(scope="module")
def from_counts(tmp_path_factory):
    folder = tmp_path_factory.mktemp("counts")
    lines = [
        f"{site},female,{ages},{persons},1000"
        for site in ["cervix", "ovary"]
        for ages, persons in [("0-39", 10), ("40-44", 30), ("45-84", 60), ("85+", 0)]
    ]
    (folder / "counts.csv").write_text("\n".join(["site,sex,age,persons,population", *lines]))
    changes = {
        "registry": {"first_year": 2019},
        "complete_prevalence": {"prevalence": "counts.csv"},
    }
    return lent(folder, {"cervix,female": 1, "ovary,female": -0.6}, changes)


def test_counts_need_no_case_file(from_counts):
    row = cell(from_counts, "cervix", "both", "40+")
    assert row["persons"] == pytest.approx(30 / ratio(42.5, 2) + 60 / ratio(65, 2))
    assert row["population"] == 3000
    assert ("cervix", None) in warned(from_counts, "wide_age_classes")
    assert ("cervix", "female") in warned(from_counts, "mostly_modelled")


def test_an_index_near_zero_gives_null_even_for_a_count_of_zero(from_counts):
    # At 87.5, R = 1 − (85.5/87.5)^0.4 = 0.0092.
    assert cell(from_counts, "ovary", "female")["persons"] is None
    assert cell(from_counts, "ovary", "female", "0-39")["persons"] == pytest.approx(
        10 / (1 - 0.9**0.4)
    )
    assert warned(from_counts, "index_near_zero") == [("ovary", "female")]
