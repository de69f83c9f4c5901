"""Who is counted, and with what weight, in cases worked by hand."""

from datetime import date

import pytest
from scipy.stats import chi2

from tests.prevalence.tiny import case, cell, registry, warnings_about

# Each situation has a site of its own, and so its own count and survival curve.
SITUATIONS = {
    "aged": [case("2005-06-01")],
    "leap": [case("2016-02-29", birth_date="1952-02-29")],
    "edges": [
        case("2015-12-31"),
        case("2016-01-01"),
        case("2020-12-31"),
        case(last_contact="2020-12-31", status="dead"),
        case(last_contact="2021-01-01", status="dead"),
    ],
    "stale": [
        case("2010-01-01", "2011-01-01", "dead"),
        case("2010-01-01", "2012-01-01"),
        case("2010-01-01", "2012-01-01", "dead"),
        case("2010-01-01", "2015-01-01", "dead"),
        case("2010-01-01"),
        case("2010-01-01"),
    ],
    "hundred": [*[case()] * 100, case("2020-07-01")],
    "zero_times": [
        case("2019-12-31", "2019-12-31", "dead"),
        case("2019-12-31", "2019-12-31", "dead"),
        case("2019-12-31", "2020-06-30", "dead"),
        case("2019-12-31", "2020-12-31"),
        case("2019-12-31", "2019-11-30", "dead"),
    ],
    "same_day": [case("2018-06-01", "2018-06-01"), case("2018-06-01", "2018-06-01", "dead")],
    "oldest": [
        case(last_contact="2019-01-01", birth_date="1910-12-31"),
        case(last_contact="2019-01-01", birth_date="1911-01-01"),
        case(birth_date="1910-12-31"),
    ],
    "childhood": [
        case("2002-01-01", birth_date="1987-01-02"),
        case("2002-01-01", birth_date="1987-01-01"),
        case("2002-01-01", birth_date="2001-01-01"),
        case("2002-01-01", "2003-01-01", birth_date="1995-01-01"),
        case("2002-01-01", "2010-01-01", "dead", birth_date="1995-01-01"),
    ],
}


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    return registry(
        tmp_path_factory.mktemp("situations"),
        {"sites": {"grouping": "as_given"}, "prevalence": {"durations": [5, 20]}},
        cases=[{**row, "site": site} for site, rows in SITUATIONS.items() for row in rows],
    )


def counts(project, source="prevalence", **keys):
    row = cell(project, source, **keys)
    return row["n_alive"], row["n_lost"], row["n_lost_alive"]


def test_age_is_age_on_the_index_date(project):
    assert cell(project, site="aged", duration_years=20, age_group="70-74")["persons"] == 1
    assert cell(project, site="aged", duration_years=20, age_group="55-59")["persons"] == 0


@pytest.mark.parametrize(("day", "ages"), [("2017-02-28", [64]), ("2017-03-01", [])])
def test_the_anniversary_of_29_february_is_1_march(project, day, ages):
    found = project.sql("SELECT age FROM prevalent_cases(?, 1) WHERE site = 'leap'", [day])
    assert found["age"].to_list() == ages


def test_the_index_date_means_the_end_of_that_day(project):
    # Out: diagnosed five whole years before, and dead on the day.
    assert counts(project, site="edges", duration_years=5) == (3, 0, 0)


def test_a_stale_alive_is_lost_and_weighted(project):
    # S is 5/6 after 2011, 5/6 * 4/5 on the day of the loss, and 2/3 of that after 2015.
    assert counts(project, site="stale", duration_years=20) == (2, 1, pytest.approx(2 / 3))
    row = cell(project, site="stale", duration_years=20)
    assert row["persons_lower"] == pytest.approx(chi2.ppf(0.025, 16 / 3) / 2)
    assert row["persons_upper"] == pytest.approx(chi2.ppf(0.975, 22 / 3) / 2)


def test_a_later_diagnosis_does_not_move_the_index_date(project):
    row = cell(project, "prevalence_at('2020-06-30', 5)", site="hundred")
    assert row["persons"] == 100
    assert [row["persons_lower"], row["persons_upper"]] == pytest.approx([81.36, 121.63], abs=0.005)


def test_zero_times_are_kept_and_negative_ones_rejected(project):
    assert project.sql("SELECT count(*) FROM rejected_rows").item() == 1
    assert project.sql("SELECT count(*) FROM cases WHERE site = 'zero_times'").item() == 4
    assert counts(project, site="zero_times", duration_years=5) == (1, 0, 0)
    # The death on the day of the loss comes first, so it is not a risk still to be run.
    assert counts(project, site="same_day", duration_years=5) == (0, 1, 1)


def test_the_lost_weigh_nothing_from_age_110(project):
    assert counts(project, site="oldest", duration_years=5) == (1, 2, 1)


def test_cases_past_the_end_of_their_curve_are_reported(project):
    assert warnings_about(project, "curve")


def test_survivors_by_age_at_diagnosis(project):
    # Clegg's eq. 2. One was 15 at diagnosis and one is only 19 now. That leaves one known alive,
    # and one lost before a death among four at risk.
    persons, lower, upper = project.sql(
        "SELECT sum(weight) AS persons, poisson_lower(persons), poisson_upper(persons) "
        "FROM prevalent_cases('2020-12-31', 20) "
        "WHERE site = 'childhood' AND age_at_diagnosis < 15 AND age >= 20"
    ).row(0)
    assert [persons, lower, upper] == pytest.approx(
        [1.75, *chi2.ppf([0.025, 0.975], [3.5, 5.5]) / 2]
    )


def test_without_a_population_there_are_counts_only(project):
    assert project.sql("SELECT DISTINCT population, per_100k FROM prevalence").rows() == [
        (None, None)
    ]


HISTORIES = """
    person_id,sex,birth_date,diagnosis_date,last_contact_date,vital_status,site,sequence_number
    bowel,F,1950-03-01,2016-06-01,2016-07-01,alive,C18.7,1
    bowel,F,1950-03-01,2020-06-01,2020-12-31,alive,C20,2
    twice,F,1950-03-01,2005-06-01,2020-12-31,alive,C50.1,1
    twice,F,1950-03-01,2019-06-01,2020-12-31,alive,C50.9,2
    moved_in,M,1950-03-01,2019-06-01,2020-12-31,alive,C34.1,2
    skin,M,1950-03-01,2017-06-01,2020-12-31,alive,C44.3,
    skin,M,1950-03-01,2019-06-01,2020-12-31,alive,C61,
    died,M,1950-03-01,2017-06-01,2020-12-31,alive,C16,1
    died,M,1950-03-01,2018-06-01,2019-01-01,dead,C25,2
"""


@pytest.mark.parametrize(
    ("rule", "sites", "everyone"),
    [
        ("first_in_window", "colon rectum colorectum breast lung other_skin prostate", 4),
        ("first_per_site", "colon rectum colorectum lung other_skin prostate", 3),
        ("first_ever", "colon colorectum prostate", 2),
    ],
)
def test_people_are_counted_not_tumours(tmp_path, rule, sites, everyone):
    method = {"multiple_primaries": rule, "durations": [1, 5]}
    project = registry(tmp_path, {"prevalence": method}, cases=HISTORIES)
    found = project.sql(
        "SELECT site, persons FROM prevalence "
        "WHERE duration_years = 5 AND sex = 'both' AND age_group = 'all' AND persons > 0"
    )
    assert dict(found.rows()) == {**dict.fromkeys(sites.split(), 1), "all": everyone}

    # The rectal tumour is her first within one year, but the bands place her by her first in five.
    one_year = cell(project, site="colorectum", duration_years=1)["persons"]
    assert one_year == (rule == "first_in_window")
    bands = [
        cell(project, "prevalence_by_band", site="colorectum", years_from=years)["persons"]
        for years in (0, 1)
    ]
    assert bands == [0, 1]


def test_the_cases_table_shows_each_persons_settled_follow_up(tmp_path):
    cases = [
        case("2010-01-01", "2011-01-01", person_id="a"),
        case("2012-01-01", "2015-01-01", person_id="a"),
        case("2010-01-01", "2016-01-01", person_id="b"),
        case("2012-01-01", "2015-01-01", "dead", person_id="b"),
        case("2010-01-01", "2011-01-01", person_id="c"),
        case("2012-01-01", None, person_id="c"),
        case("2010-01-01", "2021-01-01", "dead", person_id="d"),
    ]
    found = registry(tmp_path, cases=cases).sql(
        "SELECT DISTINCT person_id, vital_status = 'dead', last_contact_date "
        "FROM cases ORDER BY ALL"
    )
    assert found.rows() == [
        ("a", False, date(2015, 1, 1)),
        ("b", True, date(2015, 1, 1)),
        ("c", False, date(2012, 1, 2)),
        ("d", False, date(2020, 12, 31)),
    ]


def test_ties_without_tumour_ids_do_not_depend_on_row_order(tmp_path):
    cases = [
        case(person_id="by_site", site="C20", stage="late", region="north"),
        case(person_id="by_site", site="C18", stage="early", region="south"),
        case(person_id="by_stage", site="C50", stage="late", region="north"),
        case(person_id="by_stage", site="C50", stage="early", region="north"),
        case(person_id="by_region", site="C50", stage="late", region="north"),
        case(person_id="by_region", site="C50", stage="late", region="south"),
    ]
    query = (
        "SELECT person_id, stage, region FROM prevalent_cases('2020-12-31', 5) "
        "WHERE site = 'all' ORDER BY ALL"
    )
    changes = {"results": {"breakdowns": ["stage"]}}
    forwards = registry(tmp_path / "forwards", changes, cases=cases).sql(query).rows()
    backwards = registry(tmp_path / "backwards", changes, cases=cases[::-1]).sql(query).rows()
    assert forwards == backwards
    assert forwards[1] == ("by_site", "early", "south")
