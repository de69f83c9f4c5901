"""A 20-year registry with late reports and uncovered regions, where children's survival improves."""

from datetime import date

import polars as pl
import pytest

from prevdb._synthetic import (
    CHILDHOOD_LEUKAEMIA,
    PARTLY_COVERED,
    Bump,
    Scenario,
    Site,
    WeibullCure,
    simulate,
)
from tests.support import refreshed

END = date(2020, 12, 31)
SITES = (
    CHILDHOOD_LEUKAEMIA,
    # Its adults nearly all die, and must not drag the children down.
    Site("brain_cns", "C71.9", Bump(8, 6, 14), WeibullCure(0.99, 0.5, 1.0, 0.045, -0.02)),
    Site("kidney", "C64.9", Bump(0.01, 3, 3), WeibullCure(0.2, 0.5)),
    Site("lung", "C34.9", Bump(1, 70, 8), WeibullCure(0.9, 1.0)),
)


@pytest.fixture(scope="module")
def made():
    """So large that chance in the trends is well under the tenth that is allowed."""
    options = {"regions": PARTLY_COVERED, "late_reports": True, "repeat_primaries": False}
    return simulate(Scenario(cases=120_000, sites=SITES, **options))


@pytest.fixture(scope="module")
def project(made, tmp_path_factory):
    settings = {
        "registry": {"first_year": 2001, "last_year": 2020, "follow_up": "active"},
        "results": {"age_groups": [0, 15, 40]},
        "prevalence": {"index_dates": [END], "durations": [5]},
        "complete_prevalence": {},
        "delay": {},
    }
    tables = {
        name: getattr(made, name) for name in ("cases", "population", "life_table", "regions")
    }
    return refreshed(tmp_path_factory.mktemp("childhood"), settings, **tables)


@pytest.fixture(scope="module")
def country(project):
    rows = project.sql("FROM childhood_survivors WHERE sex = 'both' AND area = 'all'").to_dicts()
    return {(row["site"], row["age_group"]): row for row in rows}


@pytest.mark.parametrize("site", ["all", "leukaemia", "brain_cns"])
def test_it_is_within_a_tenth_of_the_truth_and_its_limits_cover(made, country, site):
    alive = made.tumours.filter(
        pl.col("diagnosis_date") < pl.col("birth_date").dt.offset_by("15y"),
        pl.col("diagnosis_date") <= END,
        pl.col("death_date") > END,
        (pl.col("site_group") == site) | (site == "all"),
    ).unique("person_id")
    assert country[site, "all"]["persons"] == pytest.approx(alive.height, rel=0.1)
    assert country[site, "all"]["n_registered"] < 0.5 * alive.height
    older = alive.filter(pl.col("birth_date").dt.year() <= 1980)
    for age_group, truth in {"all": alive.height, "40+": older.height}.items():
        row = country[site, age_group]
        assert row["persons_lower"] < truth < row["persons_upper"]


def test_among_those_born_since_the_start_it_is_the_estimate_of_all_survivors(project, country):
    ever = project.sql(
        "SELECT n_registered, n_registered + n_late + n_uncovered FROM estimated_prevalence "
        "WHERE site = 'leukaemia' AND duration = 'ever' AND sex = 'both' AND area = 'all' "
        "AND age_group = '0-14'"
    ).row(0)
    row = country["leukaemia", "0-14"]
    assert (row["n_registered"], row["persons"]) == pytest.approx(ever)


def test_a_site_without_children_is_0_and_a_thin_one_borrows(project, country):
    assert (country["lung", "all"]["persons"], country["lung", "all"]["persons_lower"]) == (0, 0)
    assert country["kidney", "40+"]["persons"] > 0
    message = project.sql("SELECT message FROM warnings WHERE kind = 'childhood_borrowed'").item()
    assert message.endswith("Sites: kidney.")


def test_the_rows_without_is_total_add_up(project, country):
    parts = "SELECT sum(persons) FROM childhood_survivors WHERE site = 'leukaemia' AND NOT is_total"
    assert project.sql(parts).item() == pytest.approx(country["leukaemia", "all"]["persons"])
