"""Rates on registries small enough to work by hand."""

import duckdb
import pytest
from scipy.stats import binomtest, chi2

from tests.prevalence.tiny import case, cell, registry
from tests.rates.oracle import ESTIMATES

TWO_YEARS = {"registry": {"first_year": 2019}, "prevalence": {"durations": [1]}}
POOLED = "incidence_rates_for_years(2019, 2020)"


def tumours(count, age, region, year=2020, **columns):
    row = case(f"{year}-06-01", age_at_diagnosis=age, region=region, **columns)
    del row["birth_date"]
    return [row] * count


def people(region, young, old, years=(2019, 2020)):
    return [
        {"year": year, "sex": "female", "region": region, "age": age, "population": n}
        for year in years
        for age, n in [(0, young), (50, old)]
    ]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """Each region shows one thing."""
    own = {"two": {"ages": [0, 50], "weights": [0.6, 0.4]}}
    return registry(
        tmp_path_factory.mktemp("by_hand"),
        TWO_YEARS | {"results": {"age_groups": [0], "standards": ["two"], "own_standards": own}},
        cases=[
            *tumours(10, 30, "a"),
            *tumours(20, 60, "a"),
            *tumours(1, 60, "no_population"),
            *tumours(2, 60, "first_year_only", 2019),
            *(tumours(1, age, "coded_ages")[0] for age in ["040", "099", "999", None]),
            *tumours(1, 30, "no_old"),
            *tumours(1, 30, "stale"),
        ],
        population=[
            *people("a", 10_000, 5_000),
            *people("first_year_only", 600, 400),
            *people("coded_ages", 1_000, 1_000),
            *people("no_old", 1_000, 0),
            *people("stale", 300, 200, years=[2018]),
        ],
    )


def rate(project, region, standard="two", source="incidence_rates", **keys):
    year = {"year": 2020} if source == "incidence_rates" else {}
    return cell(project, source, sex="female", region=region, standard=standard, **year | keys)


def message(project, kind):
    found = project.sql("SELECT message FROM warnings WHERE kind = ?", [kind])
    return " ".join(found["message"])


def test_one_empty_group_does_not_stop_the_others(project):
    row = rate(project, "a")
    assert [row["per_100k"], row["per_100k_se"]] == pytest.approx([220, 40.50], abs=0.005)
    for region, cases in [("no_population", 1), ("all", 37)]:
        row = rate(project, region)
        assert [row[name] for name in ["cases", "person_years", *ESTIMATES]] == [cases, *[None] * 5]
    assert "2019-2020 for female no_population." in message(project, "person_years_missing")


def test_a_year_without_cases_keeps_its_population(project):
    pooled = rate(project, "first_year_only", "crude", POOLED)
    assert [pooled["cases"], pooled["person_years"], pooled["per_100k"]] == [2, 2_000, 100]
    empty = rate(project, "first_year_only", "crude")
    assert [empty[name] for name in ["cases", "person_years", *ESTIMATES]] == pytest.approx(
        [0, 1_000, 0, 0, 0, 368.888], abs=5e-4
    )


def test_an_age_without_cases_keeps_its_weight(project):
    # 0.4 × 2 / 800
    assert rate(project, "first_year_only", "two", POOLED)["per_100k"] == pytest.approx(100)


def test_unknown_ages_count_in_the_crude_rate_only(project):
    crude, standardised = (rate(project, "coded_ages", name) for name in ["crude", "two"])
    assert (crude["cases"], standardised["cases"]) == (4, 4)
    assert (crude["per_100k"], standardised["per_100k"]) == pytest.approx((200, 100))
    assert "2 cases of unknown age" in message(project, "unknown_age")


def test_crude_limits_are_exact_poisson_limits(project):
    row = rate(project, "a", "crude")
    limits = chi2.ppf([0.025, 0.975], [60, 62]) / 2 / 0.15
    assert [row["per_100k_lower"], row["per_100k_upper"]] == pytest.approx(limits, rel=1e-9)


def test_an_age_without_people_leaves_only_the_crude_rate(project):
    assert [rate(project, "no_old", name)["per_100k"] for name in ["crude", "two"]] == [100, None]
    assert "female no_old" in message(project, "no_population")


def test_a_population_is_carried_for_one_year_and_no_further(project):
    assert rate(project, "stale", year=2019)["person_years"] == 500
    assert "2019 for female stale," in message(project, "person_years_one_sided")
    assert rate(project, "stale", year=2020)["person_years"] is None
    assert "2020 for female stale." in message(project, "person_years_missing")
    assert rate(project, "stale", "crude", POOLED)["per_100k"] is None


def test_a_crude_ratio_has_the_exact_binomial_limits(project):
    source = "incidence_rate_ratios(2019, 2020, reference_region := 'first_year_only')"
    row = rate(project, "a", "crude", source)
    odds = [share / (1 - share) for share in binomtest(30, 32).proportion_ci()]
    assert row["ratio"] == pytest.approx(1)
    assert [row["ratio_lower"], row["ratio_upper"]] == pytest.approx(
        [limit * 2_000 / 30_000 for limit in odds], rel=1e-8
    )


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("rates_for_years(2018, 2020)", "2018 to 2020 reach outside those registered, 2019 to"),
        ("rates_for_years(2020, 2021) WHERE sex = 'female' LIMIT 1", "reach outside"),
        ("rates_for_years(2020, 2019)", "in that order"),
        ("rates_for_years(2019.4, 2020)", "whole numbers"),
        ("rates_for_years(2019, NULL)", "a first and a last year"),
        ("rate_ratios(2019, 2020)", "Say what to compare with"),
        ("rate_ratios(2019, 2020, reference_sex := 'F')", r"one of \[both, female, male\], not F"),
        ("rate_ratios(2019, 2020, reference_region := 'it''s')", "registered by 2019.*not it's"),
        ("rate_ratios(2019, 2020, reference_category := 1)", r"one of \[all\], not 1"),
        ("rate_ratios(2020, 2020, reference_from := 2019)", "a first and a last year"),
        ("rate_ratios(2020, 2020, reference_from := 2010, reference_to := 2019)", "reach outside"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused(project, call, expected):
    with project.connect() as connection, pytest.raises(duckdb.Error, match=expected):
        connection.execute(f"FROM incidence_{call}").fetchall()


def test_without_a_population_tumours_are_counted_and_rates_are_null(tmp_path):
    project = registry(
        tmp_path,
        TWO_YEARS,
        cases=[
            case("2020-02-01", person_id=1, site="C18", region="early"),
            case("2020-03-01", person_id=1, site="C20", region="early"),
            case(
                *("2020-05-01", "2020-05-01", "dead"),
                **{"person_id": 2, "site": "C18", "region": "late"},
                death_certificate_only=True,
            ),
        ],
        regions="""
            region,area,first_year
            early,a,2019
            late,a,2020
        """,
    )
    totals = project.sql("FROM incidence_rates WHERE sex = 'both' AND region = 'all'")
    assert dict(totals.filter(year=2020).select("site", "cases").rows()).items() >= {
        ("colon", 2),
        ("rectum", 1),
        ("colorectum", 3),
        ("all", 3),
    }
    assert set(totals.select("standard", "person_years", *ESTIMATES).rows()) == {
        ("crude", *[None] * 5)
    }
    assert rate(project, "all", "crude", POOLED)["cases"] == 2
    assert "late in 2020" in message(project, "regions_change")
