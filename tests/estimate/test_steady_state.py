"""A country in which nothing changes, but for a last year with 15% fewer diagnoses."""

import polars as pl
import pytest

from tests.estimate.country import FIRST, LAST, assert_coherent, cases, country, totals

SETTINGS = {
    "registry": {"unusual_years": [LAST]},
    "prevalence": {"index_dates": None, "durations": [1, 5, 15]},
    "complete_prevalence": {},
    "projection": {"until": LAST + 3},
}
A_YEAR, HAZARD = 900, 2.0
# Of a year's cases, the share alive at its end is (1 − exp(−h))/h. Other causes add about 0.02 to h.
ONE_YEAR = A_YEAR * 0.4294


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    rows = [
        *cases(A_YEAR * (LAST - FIRST), "lethal", HAZARD, (FIRST, LAST - 1)),
        *cases(765, "lethal", HAZARD, (LAST, LAST), seed=2),
    ]
    dates = [f"{year}-12-31" for year in (LAST - 1, LAST)]
    settings = SETTINGS | {"prevalence": SETTINGS["prevalence"] | {"index_dates": dates}}
    return country(tmp_path_factory.mktemp("steady"), rows, settings, regions=None)


def test_an_unusual_year_counts_but_sets_no_trend(project):
    rows = project.sql("FROM estimated_incidence").filter(site="all", sex="both", age_group="all")
    found = dict(rows["year", "cases"].rows())
    assert found[LAST] == 765
    assert [found[LAST + ahead] for ahead in (1, 2, 3)] == pytest.approx([A_YEAR] * 3, rel=0.01)


def test_a_lethal_site_makes_no_step_into_the_projection(project):
    persons = totals(project)
    for year in range(LAST + 1, LAST + 4):
        assert persons[year, "1 year"] == pytest.approx(ONE_YEAR, rel=0.04)
    # Each earlier year leaves exp(−h) as many.
    assert persons[LAST + 3, "ever"] == pytest.approx(A_YEAR / 2.02, rel=0.04)


def test_basis_tells_counted_from_estimated_and_projected(project):
    rows = project.sql("FROM estimated_prevalence")
    found = rows.select(pl.col("index_date").dt.year() > LAST, "duration", "basis").unique()
    counted = {
        "1 year": "counted",
        "5 years": "counted",
        "15 years": "estimated",
        "ever": "estimated",
    }
    assert set(found.rows()) == {
        *((False, duration, basis) for duration, basis in counted.items()),
        *((True, duration, "projected") for duration in counted),
    }
    assert (
        rows.filter(basis="counted")
        .select(pl.col("persons") == pl.col("n_registered"))["persons"]
        .all()
    )
    assert_coherent(project)


def test_the_back_tests_hold_the_count_of_usual_years(project):
    rows = project.sql("FROM estimate_backtest").filter(site="all", sex="both")
    rows = rows.filter((pl.col("direction") == "earlier") | (pl.col("index_date").dt.year() < LAST))
    assert set(rows["direction"]) == {"earlier", "later"}
    assert rows["counted"].is_between(rows["predicted_lower"], rows["predicted_upper"]).all()
