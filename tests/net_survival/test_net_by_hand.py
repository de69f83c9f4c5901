"""Small registries whose survival can be worked out on paper."""

from datetime import date, timedelta
from math import exp, log, sqrt

import pytest

from prevdb import InputError
from prevdb._analyses.net_survival.spans import spans_of
from prevdb._analyses.net_survival.standards import standard_for
from prevdb._settings.model import NetSurvival, Registry
from tests.support import refreshed, write_project

REGISTRY = {"first_year": 2011, "last_year": 2020, "follow_up": "active"}
END, MONTH = date(2020, 12, 31), 365.25 / 12
AGES = (30, 50, 60, 70, 80)


def people(n, site, age=60, diagnosed=date(2011, 3, 1), dies_after=None, **others):
    last_seen = END if dies_after is None else diagnosed + timedelta(dies_after)
    row = {"sex": "female", "region": "north", "site": site, "age_at_diagnosis": age}
    row |= {"diagnosis_date": diagnosed, "last_contact_date": last_seen}
    row |= {"vital_status": "alive" if dies_after is None else "dead"}
    return [{**row, "death_certificate_only": "no", **others}] * n


def rates(region, sex, by_age, years=range(2011, 2021)):
    return [
        {"region": region, "sex": sex, "year": year, "age": age, "rate": rate}
        for year in years
        for age, rate in by_age.items()
    ]


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    cases = [
        *people(18, "C18"),
        *people(1, "C18", dies_after=10),
        *people(1, "C18", dies_after=0),
        *people(1, "C18", dies_after=0, death_certificate_only="yes"),
        *people(1, "C18", age=14, dies_after=5),
        *people(1, "C18", age=100, dies_after=5),
        *people(1, "C18", age=None, dies_after=5),
        *people(1, "C18", sex="unknown", dies_after=5),
        *people(1, "C16", person_id="twice"),
        *people(1, "C16", person_id="twice", diagnosed=date(2012, 3, 1)),
        *people(8, "C16"),
        *(row for site in ("C43", "C64") for age in AGES for row in people(10, site, age)),
        *people(10, "C34", diagnosed=date(2018, 7, 1)),
        *people(1, "C34", diagnosed=date(2018, 7, 1), dies_after=100),
        *people(1, "C34", diagnosed=date(2018, 7, 1), dies_after=190),
        *people(10, "C25", region="south"),
        *people(10, "C22", sex="male"),
        *people(10, "C15", region="east"),
    ]
    cases = [{"person_id": f"p{i}", **row} for i, row in enumerate(cases)]
    life_table = [
        *rates("all", "female", {"0-74": 0.01, "75+": 0.1}),
        *rates("south", "female", {"0+": 0.03}, [2011, 2012, 2020]),
        *rates("all", "male", {"0-62": 0.02, "70+": 0.1}),
        *rates("east", "female", {"0+": 0.03}, [2020]),
    ]
    options = {"years": [1, 5], "cohorts": [[2011, 2012]], "period_years": 2}
    settings = {"registry": REGISTRY, "net_survival": {**options, "icss": {"kidney": 3, "eye": 2}}}
    return refreshed(tmp_path_factory.mktemp("net"), settings, cases=cases, life_table=life_table)


def row(project, site, method, years=1, age_group="all", approach="cohort", region="all"):
    found = project.sql(
        "FROM net_survival WHERE site = ? AND method = ? AND years = ? AND age_group = ? "
        "AND approach = ? AND region = ? AND sex = 'both'",
        [site, method, years, age_group, approach, region],
    )
    [only] = found.rows(named=True)
    return only


def warning(project, kind, site=None):
    query = "SELECT message FROM warnings WHERE kind = ? AND site IS NOT DISTINCT FROM ?"
    return project.sql(query, [kind, site]).item()


def test_two_deaths_in_the_first_month(project):
    hazard = 2 / (18 + 10.5 / MONTH)
    observed = row(project, "colon", "observed")
    assert (observed["n"], observed["deaths"]) == (20, 2)
    assert observed["survival"] == pytest.approx(exp(-hazard))
    assert observed["survival_se"] == pytest.approx(exp(-hazard) * hazard / sqrt(2))
    assert log(observed["survival_upper"]) == pytest.approx(-hazard * exp(-1.959964 / sqrt(2)))
    for method in ("ederer2", "pohar_perme"):
        net = row(project, "colon", method, years=5)
        assert net["survival"] == pytest.approx(exp(0.05 - hazard))
        assert log(net["survival_lower"]) == pytest.approx(0.05 - hazard * exp(1.959964 / sqrt(2)))
    assert warning(project, "survival_cases_left_out").startswith("2 cases")


def test_a_second_tumour_does_not_count_and_nine_are_too_few(project):
    stomach = row(project, "stomach", "observed")
    assert (stomach["n"], stomach["survival"], stomach["survival_lower"]) == (9, None, None)
    assert "fewer than 10" in warning(project, "few_at_risk")


def test_weights_keep_the_old_in_the_mix(project):
    # Nobody dies, so Pohar Perme is the mean of 1 over each person's expected survival.
    assert row(project, "melanoma", "ederer2")["survival"] == pytest.approx(exp(0.028))
    expected = 0.8 * exp(0.01) + 0.2 * exp(0.1)
    assert row(project, "melanoma", "pohar_perme")["survival"] == pytest.approx(expected, rel=1e-5)


def test_without_deaths_the_lower_limit_is_binomial(project):
    found = row(project, "melanoma", "observed", age_group="75+")
    assert (found["survival"], found["survival_upper"]) == (1, 1)
    assert found["survival_lower"] == pytest.approx(0.6915, abs=1e-4)


@pytest.mark.parametrize(("site", "icss", "oldest"), [("melanoma", 2, 0.14), ("kidney", 3, 0.1)])
def test_standardised_by_the_codes_or_the_setting(project, site, icss, oldest):
    found = row(project, site, "pohar_perme", age_group="standardised")
    assert found["icss"] == icss
    assert found["survival"] == pytest.approx((1 - oldest) * exp(0.01) + oldest * exp(0.1))
    assert "eye" in warning(project, "unknown_site")


def test_an_empty_age_group_leaves_no_standardised_figure(project):
    assert row(project, "colon", "observed", age_group="standardised")["survival"] is None
    assert row(project, "colon", "observed", age_group="75+")["n"] == 0
    assert "75+ (both, female; 2011-2012" in warning(project, "age_group_empty", "colon")


def test_a_period_takes_only_its_own_time(project):
    # The 2018 patients enter on day 184, and nobody gives the months before it.
    lung = row(project, "lung", "observed", approach="period")
    assert (lung["from_year"], lung["n"], lung["deaths"], lung["survival"]) == (2019, 11, 1, None)


def test_a_region_uses_its_own_table_with_the_nearest_year(project):
    assert row(project, "pancreas", "ederer2", 5)["survival"] == pytest.approx(exp(0.15))
    assert "females of region south" in warning(project, "life_table_gap_filled")
    assert "2013-" in warning(project, "life_table_gap_filled")
    assert "north" in warning(project, "life_table_lacks_region")
    assert "one rate for all ages from" in warning(project, "life_table_coarse")


def test_a_gap_spoils_only_what_needs_it(project):
    assert row(project, "liver", "pohar_perme")["survival"] == pytest.approx(exp(0.02))
    for site, years in (("liver", 5), ("oesophagus", 1), ("all", 1)):
        assert row(project, site, "ederer2", years)["survival"] is None
        assert row(project, site, "pohar_perme", years)["survival"] is None
        assert row(project, site, "observed", years)["survival"] > 0.9
    assert row(project, "all", "pohar_perme", region="north")["survival"] > 0.9
    assert "males aged 63-65" in warning(project, "life_table_gap")
    assert "region east" in warning(project, "life_table_gap")


def test_with_nobody_to_follow_every_figure_is_null(tmp_path):
    tables = {"cases": people(3, "C91", age=4), "life_table": rates("all", "female", {"0+": 0.01})}
    project = refreshed(tmp_path, {"registry": REGISTRY, "net_survival": {}}, **tables)
    assert project.sql("SELECT max(n), count(survival) FROM net_survival").row(0) == (0, 0)


def test_the_default_spans_go_back_from_the_last_year():
    spans = spans_of(NetSurvival(), Registry(first_year=2009, last_year=2020))
    cohorts = [("cohort", 2009, 2010), ("cohort", 2011, 2015), ("cohort", 2016, 2020)]
    assert spans == [*cohorts, ("period", 2016, 2020)]


@pytest.mark.parametrize(
    ("site", "codes", "icss"),
    [
        ("brain", "C70-C72, D32-D33", 2),
        ("all", "C91.0", 3),
        ("leukaemia", "C91-C95", 1),
        ("testis", "C60-C63", 1),
        ("Melanoma", "Melanoma", 2),
        ("Hodgkin", "Hodgkin", 3),
        ("Haut", "Haut", 1),
    ],
)
def test_the_standard_of_a_site(site, codes, icss):
    assert standard_for(site, codes) == icss


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, r"\[net_survival\] needs \[life_table\]"),
        ({"cohorts": [[2005, 2012]]}, "must lie from first_year to last_year"),
        ({"cohorts": [[2015, 2012]]}, "first and last year"),
        ({"years": [0]}, "years"),
    ],
)
def test_settings_are_refused_before_any_work(tmp_path, options, words):
    settings = {"registry": REGISTRY, "cases": {"path": "none.csv"}, "net_survival": options}
    with pytest.raises(InputError, match=words):
        write_project(tmp_path, settings).refresh()
