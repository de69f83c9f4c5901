import shutil
from itertools import pairwise

import duckdb
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._database.definitions import definitions
from prevdb._outputs.report.wording import site_title
from prevdb._resources import built_in
from tests.bi.support import HOSTILE, rows

TABLES = ("bi_by_site", "bi_all_cancers")
DURATIONS = ["persons_1y", "persons_3y", "persons_25y", "persons_ever"]
# The figures of both tables, one to a row.
LONG = """(
    FROM (FROM bi_by_site UNION ALL BY NAME SELECT *, 'all' AS site FROM bi_all_cancers)
    UNPIVOT INCLUDE NULLS (figure FOR measure IN (COLUMNS('^(persons_|new_cases)')))
)"""
ESTIMATE = """(
    SELECT year(index_date) AS year, 'persons_' || coalesce(duration_years || 'y', 'ever') AS measure,
        site, sex, area, age_group, persons AS due
    FROM estimated_prevalence
    UNION ALL SELECT year, 'new_cases', site, sex, area, age_group, cases FROM estimated_incidence
)"""
SUMS = f"SELECT (year, site, measure), sum(figure) FROM {LONG} GROUP BY ALL"
TOTALS = f"""
    SELECT (year, site, measure), due FROM {ESTIMATE}
    WHERE sex = 'both' AND area = 'all' AND age_group = 'all' AND site <> 'colorectum'
"""


@pytest.fixture(scope="module")
def labels():
    with duckdb.connect() as connection:
        connection.execute("CREATE SCHEMA internal")
        for name in ("internal.age_label", "internal.site_names"):
            connection.execute(definitions()[name].sql)
        yield connection


def test_each_tumour_is_under_one_site_with_that_sites_population(awkward):
    found = awkward.sql(
        "SELECT site_name, sum(new_cases), sum(persons_1y), sum(persons_3y), sum(population) "
        "FROM bi_by_site WHERE year = 2020 GROUP BY ALL"
    )
    assert {name: tuple(figures) for name, *figures in found.rows()} == {
        "Colon": (3, 3, 3, 6000),  # one of unknown sex, one of unknown age
        HOSTILE: (0, 0, 1, 6000),
        "Prostate": (1, 1, 1, 2000),
        "other_skin": (1, 1, 1, 6000),  # its usual name is taken
        "Non-melanoma skin": (1, 1, 1, 6000),
        "Other sites": (0, 0, 1, 6000),  # the anus, which only an overlapping group holds
    }


def test_all_cancers_counts_a_person_once_and_leaves_out_other_skin(awkward):
    assert awkward.sql(
        "SELECT sum(new_cases), sum(persons_1y), sum(persons_3y), sum(persons_25y), "
        "sum(persons_ever), sum(population), list(DISTINCT area), list(DISTINCT basis) "
        "FROM bi_all_cancers WHERE year = 2020"
    ).rows() == [(5, 5, 6, None, None, 6000, ["all"], ["counted"])]


def test_a_year_without_a_counted_end_has_its_new_cases_alone(awkward):
    query = "SELECT sum(new_cases), count(persons_1y) FROM bi_all_cancers WHERE year = 2019"
    assert awkward.sql(query).rows() == [(2, 0)]


def test_age_labels_sort_as_text(awkward):
    found = awkward.sql("SELECT DISTINCT age_label FROM bi_by_site ORDER BY ALL")["age_label"]
    assert found.to_list() == ["000-04", "005-09", "010-99", "100+", "unknown"]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.sets(st.integers(0, 120), min_size=2))
def test_any_age_groups_sort_by_their_labels(labels, limits):
    firsts = sorted(limits)
    groups = [f"{a}-{b - 1}" for a, b in pairwise(firsts)] + [f"{firsts[-1]}+"]
    found = labels.execute(
        "SELECT age FROM (SELECT unnest(?) AS name, unnest(?) AS age) "
        "ORDER BY internal.age_label(name, age, ?)",
        [groups, firsts, 2 if firsts[-1] < 100 else 3],
    ).fetchall()
    assert [age for (age,) in found] == firsts


def test_built_in_sites_have_the_names_that_the_report_gives_them(labels):
    sites = {name: each["codes"] for name, each in built_in("data/sites").items() if name != "all"}
    labels.execute("CREATE TABLE listed AS SELECT unnest(?) AS site", [list(sites)])
    found = dict(labels.execute("FROM internal.site_names('listed')").fetchall())
    assert found == {name: site_title(name, codes, True) for name, codes in sites.items()}


@pytest.mark.parametrize("release", [None, "frozen"])
def test_each_duration_has_a_column_with_a_comment(awkward, release):
    if release:
        awkward.release(release)
    found = awkward.sql(
        "SELECT table_name, column_name, comment FROM duckdb_columns() "
        "WHERE starts_with(table_name, 'bi_') AND starts_with(column_name, 'persons') "
        "ORDER BY table_name DESC, column_index",
        release=release,
    ).rows()
    assert [row[:2] for row in found] == [(table, name) for table in TABLES for name in DURATIONS]
    assert all("never over years or sites" in comment for *_, comment in found)
    query = "SELECT sum(persons_3y) FROM bi_all_cancers"
    assert awkward.sql(query, release=release).item() == 6


def test_a_part_that_cannot_be_estimated_empties_the_sum_instead_of_shortening_it(demo, tmp_path):
    with duckdb.connect(shutil.copyfile(demo.database, tmp_path / "copy.duckdb")) as copy:
        copy.execute(
            "UPDATE internal.estimated_persons SET persons = NULL "
            "WHERE site = 'lung' AND sex = 'male' AND area = 'east' AND duration_years IS NULL;"
            "UPDATE internal.estimated_persons SET population = NULL "
            "WHERE site = 'colon' AND age_group = '85+'"
        )
        found = copy.execute(
            "SELECT site, count(persons_ever), count(persons_5y), count(population) FROM bi_by_site "
            "WHERE year = 2020 AND site IN ('colon', 'lung') GROUP BY ALL ORDER BY ALL"
        ).fetchall()
    assert found == [("colon", 28, 28, 0), ("lung", 0, 28, 28)]


def test_a_plain_sum_is_the_estimates_total(demo):
    with demo.connect() as live:
        sums, totals = (dict(live.execute(query).fetchall()) for query in (SUMS, TOTALS))
        bases = live.execute("SELECT DISTINCT year > 2020, basis = 'projected' FROM bi_by_site")
        assert set(bases.fetchall()) == {(True, True), (False, False)}
    assert {key: n for key, n in sums.items() if n is not None} == pytest.approx(totals)


def test_under_rounding_a_plain_sum_is_within_4_percent_for_a_site_over_1000(demo, publications):
    with demo.connect() as live:
        people = f"{TOTALS} AND measure <> 'new_cases' AND due > 1000"
        totals = dict(live.execute(people).fetchall())
    sums = dict(rows(publications["round"], SUMS))
    assert len({site for _, site, _ in totals}) >= 6
    assert {key: sums[key] for key in totals} == pytest.approx(totals, rel=0.04)


@pytest.mark.parametrize("protection", ["round", "hide"])
def test_a_publication_holds_the_figures_of_its_own_estimate_and_no_others(
    publications, protection
):
    [(n_differing, n_shown, n_hidden)] = rows(
        publications[protection],
        "SELECT count(*) FILTER (figure IS DISTINCT FROM due), count(figure), count_if(is_hidden) "
        f"FROM {LONG} LEFT JOIN {ESTIMATE} USING (year, measure, site, sex, area, age_group)",
    )
    assert n_differing == 0
    assert n_shown > 5000
    assert (n_hidden > 0) == (protection == "hide")


@pytest.mark.parametrize("protection", ["round", "hide"])
def test_comments_warn_of_short_sums_only_under_hiding(publications, protection):
    comments = rows(
        publications[protection],
        f"SELECT comment FROM duckdb_tables() WHERE table_name IN {TABLES} UNION ALL "
        f"SELECT comment FROM duckdb_columns() WHERE table_name IN {TABLES} "
        "AND column_name IN ('persons_5y', 'persons_ever', 'new_cases')",
    )
    assert ["fall short" in comment for (comment,) in comments] == [protection == "hide"] * 8
