"""Simulated sites with and without a plateau, and projects that borrow their models."""

from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest

from prevdb._synthetic import LogLogisticCure, Scenario, WeibullCure, built_in_sites, simulate
from tests.complete.lending import COVARIANCES, write_lent
from tests.support import refreshed

END = date(2020, 12, 31)
COLON, LUNG, BREAST, PROSTATE = built_in_sites("colon", "lung", "breast", "prostate")
SITES = (
    *(replace(site, female=0) for site in (COLON, LUNG, PROSTATE)),
    replace(BREAST, male=0),
    replace(COLON, name="liver", codes="C22.0", female=0, survival=LogLogisticCure(1, 0.3)),
    replace(COLON, name="kidney", codes="C64.9", female=0, survival=WeibullCure(1, 0.05)),
)
ALL_AGES = "FROM cure_indicators WHERE age_group = 'all' AND sex = 'both' AND site = ?"


@pytest.fixture(scope="module")
def made():
    return simulate(Scenario(cases=60_000, sites=SITES, repeat_primaries=False))


def project_of(folder, made, cases, first_year):
    settings = {
        "registry": {"first_year": first_year, "last_year": 2020, "follow_up": "active"},
        "results": {"age_groups": [0, 15, 65]},
        "prevalence": {"index_dates": [END], "durations": [5]},
        "complete_prevalence": {"incidence": "polynomial"},
    }
    tables = {"population": made.population, "life_table": made.life_table}
    return refreshed(folder, settings, cases=cases, **tables)


@pytest.fixture(scope="module")
def project(made, tmp_path_factory):
    return project_of(tmp_path_factory.mktemp("cure"), made, made.cases, 2001)


def withheld(project):
    return " ".join(project.sql("FROM warnings WHERE kind = 'cure_withheld'")["message"])


def times_of(tumours):
    born, diagnosed = (
        1970 + tumours[name].to_physical().to_numpy() / 365.25
        for name in ("birth_date", "diagnosis_date")
    )
    return diagnosed - born, diagnosed


@pytest.mark.parametrize("site", [COLON, LUNG], ids=lambda site: site.name)
def test_a_site_with_a_plateau_has_the_simulated_figures(project, made, site):
    own = made.tumours.filter(pl.col("diagnosis_date") <= END, site_group=site.name)
    curve = site.survival.relative_survival
    age, year = times_of(own.filter(pl.col("diagnosis_date").dt.year() > 2000))
    grid = np.arange(0, 20, 0.05)
    mean = np.array([curve(years, age, year).mean() for years in grid])
    alive_age, alive_year = times_of(own.filter(pl.col("death_date") > END))
    chances = curve(1e6, alive_age, alive_year) / curve(2021.01 - alive_year, alive_age, alive_year)
    truth = {
        "cure_fraction": curve(1e6, age, year).mean(),
        "years_to_cure": grid[np.argmax(mean[100:] / mean[:-100] > 0.95)],
        "cured_share": chances.mean(),
    }
    row = project.sql(ALL_AGES, [site.name]).row(0, named=True)
    for name, value in truth.items():
        assert row[name] == pytest.approx(value, abs=3 * row[f"{name}_se"]), name
        assert row[f"{name}_se"] < 0.1 * value
    assert site.name not in withheld(project)


def test_the_young_are_cured_more_often_and_a_group_of_a_few_has_no_figure(project):
    rows = project.sql("FROM cure_indicators WHERE site = 'colon' AND sex = 'male'")
    children, younger, older, everyone = rows["cure_fraction"]
    assert children is None
    assert younger > everyone > older
    assert rows["is_total"].to_list() == [False, False, False, True]


@pytest.mark.parametrize("site", ["breast", "prostate", "liver", "kidney"])
def test_a_site_without_a_plateau_is_withheld_with_the_reason(project, site):
    figures = project.sql("SELECT COLUMNS('cure') FROM cure_indicators WHERE site = ?", [site])
    assert figures.height == 8
    assert figures.count().sum_horizontal().item() == 0
    assert f"{site} (" in withheld(project)


def test_a_short_registry_cannot_show_a_plateau(made, tmp_path):
    recent = pl.col("diagnosis_date").dt.year() >= 2014, pl.col("site").str.starts_with("C18")
    short = project_of(tmp_path, made, made.cases.filter(*recent), 2014)
    assert short.sql("SELECT count(cure_fraction) FROM cure_indicators").item() == 0
    assert "colon (male)" in withheld(short)


def test_counts_with_a_borrowed_model_get_its_figures_and_are_told_so(tmp_path):
    parameters = """
        site,sex,name,estimate
        ovary,female,age_power,1
        ovary,female,logit_fatal,0
        ovary,female,log_rate,0
        ovary,female,log_shape,0
    """
    covariances = COVARIANCES.replace("logit_fatal,0", "logit_fatal,0.01")
    project = write_lent(tmp_path, parameters=parameters, covariances=covariances)
    project.refresh()
    row = project.sql(ALL_AGES, ["ovary"]).row(0, named=True)
    assert (row["cure_fraction"], row["cure_fraction_se"]) == pytest.approx((0.5, 0.025))
    assert row["years_to_cure"] == pytest.approx(np.log((0.95 - np.exp(-5)) / 0.05), abs=1e-3)
    assert 0.9 < row["cured_share"] < 1
    assert {"cure_borrowed", "childhood_needs_cases"} <= set(project.sql("FROM warnings")["kind"])
    assert project.sql("FROM childhood_survivors").is_empty()
