"""What the phases and trends add to a publication gives no hidden count back."""

import duckdb
import polars as pl
import pytest

from prevdb._synthetic import Scenario, built_in_sites, simulate
from tests.support import refreshed

CELL = "index_date, site, sex, region, breakdown, category, age_group"


@pytest.fixture(scope="module")
def denser(tmp_path_factory):
    """A publication with enough deaths for some phases to be shown. The shared registry has too few."""
    cases = simulate(Scenario(cases=12_000, sites=built_in_sites("colon"))).cases.drop("region")
    settings = {
        "registry": {"first_year": 2001, "last_year": 2020},
        "results": {"age_groups": [0, 40, 55, 70, 80]},
        "prevalence": {"index_dates": ["2018-12-31"], "durations": [1, 5]},
        "phase_of_care": {},
    }
    project = refreshed(tmp_path_factory.mktemp("denser"), settings, cases=cases)
    project.publish(project.folder / "shown.duckdb")
    with duckdb.connect(project.folder / "shown.duckdb", read_only=True) as connection:
        yield connection


def test_the_phases_of_a_cell_are_hidden_together_and_with_its_prevalence(denser):
    cells = denser.sql(f"""
        SELECT count(DISTINCT phases.is_hidden) AS n_marks, bool_or(phases.is_hidden) AS is_hidden,
            bool_or(prevalence.is_hidden) AS is_total_hidden
        FROM prevalence_by_phase AS phases JOIN prevalence USING (duration_years, {CELL})
        WHERE prevalence.persons IS DISTINCT FROM 0
        GROUP BY {CELL}
    """).pl()
    assert set(cells["n_marks"]) == {1}
    assert set(cells.filter("is_total_hidden")["is_hidden"]) == {True}
    assert not cells["is_hidden"].all()


def test_two_durations_do_not_differ_by_a_few_people_at_the_end_of_life(denser):
    steps = denser.sql(f"""
        SELECT abs(persons - lag(persons) OVER (PARTITION BY {CELL} ORDER BY duration_years)) AS step
        FROM prevalence_by_phase WHERE phase = 'end_of_life'
    """).pl()
    assert steps.filter(pl.col("step") >= 0.5)["step"].min() >= 4.5


def test_a_trend_is_hidden_just_where_one_of_its_years_is(both):
    marks = both.sql("""
        SELECT DISTINCT trends.is_hidden, bool_or(rates.is_hidden)
        FROM trends JOIN incidence_rates AS rates USING (site, sex, region, breakdown, category, standard)
        WHERE year BETWEEN from_year AND to_year AND measure = 'incidence'
        GROUP BY from_year, site, sex, region, breakdown, category, standard, trends.is_hidden
    """).fetchall()
    assert sorted(marks) == [(False, False), (True, True)]
