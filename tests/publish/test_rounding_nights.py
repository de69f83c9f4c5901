"""Rounded publications of one synthetic registry, over two nights and a release."""

import shutil
from types import SimpleNamespace

import duckdb
import numpy as np
import pytest

from tests.publish import rounded_reader as reader
from tests.support import fix_secret

COUNTS = reader.sparse_counts(0)
ADDED = np.array(
    [atom[:3] == ("lung", "female", "north") and atom[4] == 1 for atom in reader.ATOMS]
)
FACTORS = (1.4, 1.5)


@pytest.fixture(scope="module")
def nights(tmp_path_factory):
    """The second night has three more women, another delay factor, and its rows in another order."""
    folder, out = tmp_path_factory.mktemp("nights"), tmp_path_factory.mktemp("publications")
    fix_secret(folder)
    paths = {name: out / f"{name}.duckdb" for name in ("first", "second", "released")}
    project = reader.refreshed_with(folder, COUNTS, FACTORS[0])
    project.publish(paths["first"])
    project.release("first")
    reader.refreshed_with(folder, COUNTS + ADDED, FACTORS[1], order=1).publish(paths["second"])
    project.publish(paths["released"], release="first")
    with duckdb.connect() as connection:
        for name, path in paths.items():
            copy = shutil.copy(path, out / f"{name}_copy.duckdb")
            connection.execute(f"ATTACH '{copy}' AS {name} (READ_ONLY)")
        yield SimpleNamespace(**paths, rows=lambda sql: connection.execute(sql).fetchall())


@pytest.fixture(scope="module")
def ranges(nights):
    first = reader.ranges(nights.first, FACTORS[0])
    return reader.together(first, reader.ranges(nights.second, FACTORS[1], ADDED))


def test_no_linear_programme_over_all_views_of_two_nights_pins_a_small_count(ranges):
    n_small, n_pinned = reader.pinned(COUNTS, *ranges, is_whole=False)
    assert n_small > 300
    assert n_pinned == 0


def test_no_integer_programme_pins_a_small_count_of_the_site_that_changed(ranges):
    n_small, n_pinned = reader.pinned(COUNTS, *reader.of_site("lung", *ranges), is_whole=True)
    assert n_small > 30
    assert n_pinned == 0


def test_the_same_reader_pins_counts_that_are_rounded_to_the_nearest(ranges):
    rows, *_ = reader.of_site("colon", *ranges)
    rows = rows[np.isin(rows, (0, 1)).all(axis=1)]
    nearest = 5 * np.round(rows @ COUNTS / 5)
    assert reader.pinned(COUNTS, rows, nearest - 2, nearest + 2, is_whole=False)[1] > 0


@pytest.mark.parametrize("view", ["prevalence", "prevalence_by_band", "incidence_rates"])
def test_cells_with_the_same_people_do_not_change_overnight(nights, view):
    same = "WHERE site NOT IN ('lung', 'all') OR sex = 'male' OR region IN ('south', 'west') ORDER BY ALL"
    before = nights.rows(f"FROM first.{view} {same}")
    assert len(before) > 100
    assert nights.rows(f"FROM second.{view} {same}") == before


def test_a_release_gives_the_figures_of_its_day(nights):
    for (view,) in nights.rows(
        "SELECT table_name FROM duckdb_tables() WHERE database_name = 'first'"
    ):
        assert nights.rows(f"FROM released.{view} ORDER BY ALL") == nights.rows(
            f"FROM first.{view} ORDER BY ALL"
        )


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("prevalence WHERE region = 'west' AND sex = 'both'",
         "prevalence WHERE region = 'west' AND sex = 'female'"),
        ("prevalence WHERE region = 'south' AND site = 'colon'",
         "prevalence WHERE region = 'south' AND site = 'colorectum'"),
        ("prevalence WHERE duration_years = 1", "prevalence_by_band WHERE years_to = 1"),
        ("prevalence WHERE region = 'west'", "national_prevalence WHERE area = 'coast'"),
    ],
)  # fmt: skip
def test_the_same_people_get_the_same_figure_in_every_table(nights, one, other):
    found = [
        nights.rows(f"SELECT age_group, persons FROM first.{rows} ORDER BY ALL")
        for rows in (one, other)
    ]
    assert len({persons for _, persons in found[0]}) > 2
    assert found[0] == found[1]


def test_the_estimate_and_incidence_repeat_the_counts_of_prevalence(nights):
    [(n_rows, n_same)] = nights.rows(
        """
        SELECT count(*), count(*) FILTER (plain.persons = cases AND cases = n_registered)
        FROM first.prevalence AS plain
        JOIN first.estimated_prevalence USING (duration_years, site, sex, age_group)
        JOIN first.incidence_rates USING (site, sex, region)
        WHERE duration_years = 1 AND year = 2020 AND age_group = 'all'
            AND (region, area) IN (('all', 'all'), ('west', 'coast'))
        """
    )
    assert n_same == n_rows >= 30
