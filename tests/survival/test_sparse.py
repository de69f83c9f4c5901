"""What happens where the deaths cannot bear the whole model."""

from datetime import date, timedelta

import numpy as np
import pytest

from tests.prevalence.tiny import case, cell, registry

DIAGNOSED = date(2016, 1, 1)


def leaving(days, status, **columns):
    return case(DIAGNOSED, DIAGNOSED + timedelta(days), status, **{"region": "north", **columns})


# Weibull's maximum for deaths at 1 … 10 has shape 1.984 and scale 6.195. Here a unit is 100 days.
TEN_DEATHS = [leaving(100 * i, "dead") for i in range(1, 11)]
CASES = {
    "weibull": [*TEN_DEATHS, leaving(1, "lost")],
    "no_deaths_south": [*TEN_DEATHS, *[leaving(1, "lost", region="south")] * 20],
    "two_deaths": [*TEN_DEATHS[:2], case(DIAGNOSED), case(DIAGNOSED), leaving(150, "lost")],
    "long_ago": [
        case("2002-01-01", "2003-01-01", "lost", region="north"),
        case("2002-01-01", "2004-01-01", "dead", region="north"),
        case("2002-01-01", region="north"),
    ],
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return registry(
        tmp_path_factory.mktemp("sparse"),
        {
            "sites": {"grouping": "as_given"},
            "results": {"age_groups": [0, 70]},
            "prevalence": {"lost_to_follow_up": "flexible", "bootstrap": 20},
        },
        cases=[{"region": "north", **row, "site": site} for site in CASES for row in CASES[site]],
    )


def model(project, site):
    return project.sql("SELECT form, status FROM models WHERE site = ?", [site]).rows()


def warning(project, kind):
    return project.sql("SELECT message FROM warnings WHERE kind = ?", [kind]).item()


def test_ten_deaths_give_a_weibull_curve(project):
    status = "simplified: df 1 instead of 5 (too few deaths)"
    assert model(project, "weibull") == [("royston_parmar", status)]
    assert "weibull" in warning(project, "flexible_survival_simplified")
    row = cell(project, "prevalence_at('2016-12-31', 5)", site="weibull")
    assert row["n_lost_alive"] == pytest.approx(np.exp(-((3.65 / 6.195) ** 1.984)), abs=2e-4)


def test_a_region_without_deaths_does_not_keep_its_lost_alive(project):
    [(_, status)] = model(project, "no_deaths_south")
    assert status.endswith("; too few deaths for region_south")
    row = cell(project, "prevalence_at('2016-12-31', 5)", site="no_deaths_south")
    assert row["n_lost_alive"] / 20 == pytest.approx(np.exp(-((3.65 / 6.195) ** 1.984)), abs=2e-4)


def test_too_few_deaths_fall_back_on_kaplan_meier(project):
    assert model(project, "two_deaths") == [
        ("kaplan_meier", "simplified: Kaplan-Meier (too few deaths)")
    ]
    assert "two_deaths" in warning(project, "flexible_survival_not_fitted")
    # Of the three still followed after the loss, one dies.
    assert cell(project, site="two_deaths")["n_lost_alive"] == pytest.approx(2 / 3)
    curves = project.sql("FROM survival_fit").filter(site="two_deaths", is_total=False, years=1)
    # S = 4/5 * 2/3, and Greenwood's sum is 1/20 + 1/6.
    assert curves.select("n_at_risk", "observed", "observed_se", "fitted").rows() == [
        (2, pytest.approx(8 / 15), pytest.approx(8 / 15 * (13 / 60) ** 0.5), None)
    ]


def test_a_site_without_recent_cases_needs_no_model(project):
    assert model(project, "long_ago") == []
    row = cell(project, "prevalence_at('2005-12-31', 5)", site="long_ago")
    assert row["n_lost_alive"] == pytest.approx(1 / 2)


def test_extrapolation_is_warned_of(project):
    message = warning(project, "survival_extrapolated")
    assert message.endswith("extrapolated: no_deaths_south 20, weibull 1.")
    assert project.sql("FROM warnings WHERE kind = 'survival_curve_ended'").is_empty()


def test_the_bootstrap_keeps_the_count_and_says_what_it_refits(project):
    row = cell(project, "prevalence_bootstrap", site="all")
    assert row["persons"] == cell(project, site="all")["persons"]
    assert row["persons_se"] > 0
    assert "Kaplan-Meier" in warning(project, "bootstrap_uses_kaplan_meier")
