"""Equation 2 on a registry worked by hand.

The triangle has one step, from 2019's first submission to its second:

    lung  100 → 125    A = 1.25    var(ln A) = 1/100 − 1/125
    liver   8 →  10    too sparse
    all   108 → 135    A = 1.25    var(ln A) = 1/108 − 1/135

Thymus has no triangle. It and liver share the all-sites model, and every site shares the population.
"""

import json
import os
import subprocess
from math import sqrt

import duckdb
import polars as pl
import pytest
from polars.testing import assert_frame_equal
from scipy.stats import gamma

from tests.delay.small import cases, population, project_with, warning
from tests.prevalence.tiny import cell
from tests.support import unavailable

A = 1.25
LUNG, POOLED = A**2 * (1 / 100 - 1 / 125), A**2 * (1 / 108 - 1 / 135)
# The pooled log ratio is 100/108 of lung's, and the rest does not depend on lung.
BETWEEN = LUNG * 100 / 108


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    rows = [
        *cases(4, age=40, region="north"),
        *cases(10, region="north"),
        *cases(6, region="south"),
        *cases(7, region="west"),
        *cases(3, site="liver", region="north"),
        *cases(2, site="thymus", region="south"),
        *cases(20, 2019, region="north"),
        *cases(5, status="dead", last_contact="2020-07-01", region="west"),
    ]
    triangle = ["site,diagnosis_year,report_year,cases", "lung,2019,2020,100", "lung,2019,2021,125"]
    triangle += ["lung,2020,2021,32", "liver,2019,2020,8", "liver,2019,2021,10"]
    people = population(north=(20_000, 10_000), south=(30_000, 15_000), west=(50_000, 25_000))
    folder = tmp_path_factory.mktemp("by_hand")
    project = project_with(folder, triangle=triangle, cases=rows, population=people)
    project.refresh()
    return project


def assert_rate(row, rate, first_term, second_term):
    assert row["per_100k"] == pytest.approx(rate)
    assert row["per_100k_se_approximate"] == pytest.approx(sqrt(first_term))
    assert row["per_100k_se"] == pytest.approx(sqrt(first_term + second_term))


def test_the_factors_and_their_models_are_stored(project):
    factors = project.sql("SELECT site, factor, factor_se FROM delay_factors WHERE year = 2020")
    assert {site: tuple(rest) for site, *rest in factors.rows()} == {
        site: pytest.approx((A, sqrt(LUNG if site == "lung" else POOLED)))
        for site in ("all", "liver", "lung", "thymus")
    }
    [(estimate, variance)] = project.sql(
        "SELECT exp(exp(estimate)), covariance * exp(2 * estimate) FROM model_parameters "
        "JOIN model_covariances USING (model_id, site) WHERE site = 'lung' AND name = 'delay_2'"
    ).rows()
    assert (estimate, variance) == pytest.approx((A, 1 / 100 - 1 / 125))


def test_borrowing_is_declared(project):
    statuses = dict(project.sql("SELECT site, status FROM models WHERE kind = 'delay'").rows())
    assert statuses["all"] == statuses["lung"] == "fitted"
    assert statuses["liver"].startswith("borrowed: fewer than 10 late reports")
    assert statuses["thymus"].startswith("borrowed: no triangle")
    assert "liver, thymus" in warning(project, "delay_borrowed")


def test_one_site_over_two_age_classes(project):
    # Half of 100,000 over 20,000 young and over 10,000 old: w = 2.5 and 5.
    row = cell(
        project, "delay_adjusted_rates", year=2020, site="lung", region="north", standard="halves"
    )
    first, second = (4 * 2.5**2 + 10 * 5**2) * A**2, 60**2 * LUNG
    assert (row["cases"], row["adjusted_cases"]) == (14, pytest.approx(17.5))
    assert_rate(row, 75, first, second)
    v, m = first + second, 5 * A
    assert row["per_100k_lower"] == pytest.approx(gamma.ppf(0.025, 75**2 / v) * v / 75)
    upper = gamma.ppf(0.975, (75 + m) ** 2 / (v + m * m)) * (v + m * m) / (75 + m)
    assert row["per_100k_upper"] == pytest.approx(upper)


def test_two_clusters_that_share_a_population_count_it_once(project):
    # Lung adds 60 as above, and liver 3 · 5 on the same 10,000 people.
    row = cell(project, "delay_adjusted_rates", year=2020, region="north", standard="halves")
    assert row["person_years"] == 30_000
    second = 60**2 * LUNG + 15**2 * POOLED + 2 * 60 * 15 * BETWEEN
    assert_rate(row, 75 * A, (4 * 2.5**2 + 13 * 5**2) * A**2, second)


def test_a_group_of_regions_and_years_keeps_every_covariance(project):
    # 150,000 person-years. 2020 has 20 of lung, and 5 of the two sites that share a model.
    source = (
        "delay_adjusted_rates_for_years(2019, 2020, region_names := ['south', 'north', 'south'])"
    )
    row, w = cell(project, source, region="north, south", standard="crude"), 2 / 3
    assert (row["year"], row["cases"], row["person_years"]) == (None, 45, 150_000)
    second = w**2 * (20**2 * LUNG + 5**2 * POOLED + 2 * 20 * 5 * BETWEEN)
    assert_rate(row, w * (20 + 25 * A), w**2 * (20 + 25 * A**2), second)


def test_prevalence_has_the_same_two_terms(project):
    # The five who died are left out: 27 of lung and 5 others from 2020, and 20 from 2019.
    row = cell(project, "delay_adjusted_prevalence", duration_years=2)
    variance = 20 + 32 * A**2 + 27**2 * LUNG + 5**2 * POOLED + 2 * 27 * 5 * BETWEEN
    assert (row["persons"], row["persons_se"]) == pytest.approx((60, sqrt(variance)))
    assert (row["per_100k"], row["per_100k_se"]) == pytest.approx((40, sqrt(variance) / 1.5))


def test_a_cell_without_cases_has_the_poisson_limit_times_the_factor(project):
    keys = {"site": "liver", "region": "west"}
    rate = cell(project, "delay_adjusted_rates", year=2020, standard="crude", **keys)
    alive = cell(project, "delay_adjusted_prevalence", duration_years=1, **keys)
    assert (rate["adjusted_cases"], rate["per_100k"], rate["per_100k_lower"]) == (0, 0, 0)
    assert rate["per_100k_upper"] == pytest.approx(3.68887945 * A / 0.75)
    assert (alive["persons"], alive["persons_upper"]) == pytest.approx((0, 3.68887945 * A))


def test_the_macro_agrees_with_the_view(project):
    view = project.sql("FROM delay_adjusted_rates WHERE year = 2020 ORDER BY ALL")
    macro = project.sql("FROM delay_adjusted_rates_for_years(2020, 2020) ORDER BY ALL")
    assert_frame_equal(macro, view, rel_tol=1e-9)
    one = "FROM delay_adjusted_rates_for_years(2020, 2020, region_names := ['north']) ORDER BY ALL"
    assert_frame_equal(project.sql(one), view.filter(pl.col("region") == "north"), rel_tol=1e-9)


@pytest.mark.parametrize("names", ["['north', 'nort']", "['all']", "[]", "['north', NULL]"])
def test_the_macro_refuses_other_regions(project, names):
    query = f"FROM delay_adjusted_rates_for_years(2020, 2020, region_names := {names})"
    with project.connect() as connection, pytest.raises(duckdb.Error, match="north, south, west"):
        connection.execute(query).fetchall()


def test_duckdb_1_4_runs_the_macro_without_prevdb(project):
    python = os.environ.get("PREVDB_OLD_DUCKDB_PYTHON")
    if not python:
        unavailable("PREVDB_OLD_DUCKDB_PYTHON does not name a Python with DuckDB 1.4")
    script = (
        "import duckdb, json, sys; database = duckdb.connect(sys.argv[1], read_only=True); "
        "print(json.dumps([database.sql(query).fetchall() for query in sys.argv[2:]]))"
    )
    queries = [
        f"FROM delay_adjusted_rates_for_years(2019, 2020{regions})"
        for regions in ("", ", region_names := ['north', 'south']")
    ]
    output = subprocess.check_output([python, "-I", "-c", script, project.database, *queries])
    for query, rows in zip(queries, json.loads(output), strict=True):
        assert [tuple(row) for row in rows] == [pytest.approx(r) for r in project.sql(query).rows()]
