"""Countries in which nothing changes, the first but for a last year with 15% fewer diagnoses."""

from datetime import timedelta

import numpy as np
import polars as pl
import pytest

from tests.estimate.country import FIRST, LAST, assert_coherent, cases, country, totals

SETTINGS = {
    "registry": {"unusual_years": [LAST]},
    "prevalence": {"index_dates": [f"{LAST - 1}-12-31", f"{LAST}-12-31"], "durations": [1, 5, 15]},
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
    return country(tmp_path_factory.mktemp("steady"), rows, SETTINGS, regions=None)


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


def test_ever_counts_a_person_once_whether_by_their_first_tumour_or_their_last(tmp_path):
    random, rows = np.random.default_rng(1), []
    for person in cases(9000, hazard=0.04, years=(1961, LAST)):
        day = person["diagnosis_date"]
        while day <= person["last_contact_date"]:
            rows += [person | {"diagnosis_date": day}] * (day.year >= FIRST)
            day += timedelta(1 + int(365 * random.exponential(40)))
    settings = {"prevalence": {"all_sites_rule": "first_ever"}, "complete_prevalence": {}}
    project = country(tmp_path, rows, settings, regions=None)
    # There is one site, so these are the same people under two rules.
    by_first, by_last = (totals(project, site)[LAST, "ever"] for site in ("all", "slow"))
    assert by_first == pytest.approx(by_last, rel=0.03)
