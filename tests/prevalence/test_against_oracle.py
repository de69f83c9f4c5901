"""The SQL against a slow Python count, on awkward registries."""

from calendar import monthrange
from datetime import date
from itertools import pairwise, product
from math import isclose

import numpy as np
import polars as pl
import pytest
from hypothesis import Phase, example, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from polars.testing import assert_frame_equal
from scipy.stats import chi2

from tests.prevalence.awkward import INDEX_DATES, SAME_START, STAGGERED, AwkwardRegistry
from tests.prevalence.oracle import ONLY_SEX, SITE_GROUPS, grouped

CELL = ["site", "sex", "region", "breakdown", "category", "age_group"]
COUNTS = ["n_alive", "n_lost", "n_lost_alive"]
RULES = ["first_in_window", "first_per_site", "first_ever"]
DESIGNS = {
    "first_in_window": ({"results": {"breakdowns": ["race", "stage"]}}, STAGGERED),
    "first_per_site": (
        {
            "registry": {"follow_up": "presumed_alive", "follow_up_end": date(2013, 2, 28)},
            "population": {"reference": "january-1"},
            "prevalence": {
                "multiple_primaries": "first_per_site",
                "all_sites_rule": "first_in_window",
                "survival_strata": [],
            },
        },
        SAME_START,
    ),
    "first_ever": (
        {
            "population": {"reference": "december-31"},
            "results": {"breakdowns": ["stage"]},
            "prevalence": {
                "multiple_primaries": "first_ever",
                "survival_strata": ["region", "stage"],
            },
        },
        STAGGERED,
    ),
}
# Each example costs a query or a refresh, so failures are reported as found, without shrinking.
few_examples = settings(max_examples=3, phases=[Phase.explicit, Phase.generate])


@pytest.fixture(scope="module", params=DESIGNS)
def registry(request):
    return AwkwardRegistry(request.param, *DESIGNS[request.param])


@pytest.fixture(scope="module")
def project(registry, tmp_path_factory):
    return registry.refresh(tmp_path_factory.mktemp("awkward"))


def assert_same_values(found, expected):
    """Compare two dicts of number lists, in which None must line up."""
    assert sorted(expected.keys() ^ found.keys())[:5] == []
    wrong = [
        (key, found[key], values)
        for key, values in expected.items()
        if not all(
            a == b or (None not in (a, b) and isclose(a, b, rel_tol=1e-9, abs_tol=1e-12))
            for a, b in zip(found[key], values, strict=True)
        )
    ]
    assert not wrong, f"{len(wrong)} wrong; (key, found, expected): {wrong[:4]}"


def by_cell(rows, columns):
    cells = {row[: len(CELL)]: row[len(CELL) :] for row in rows.select(CELL + columns).rows()}
    assert len(cells) == len(rows), "a cell has two rows"
    return cells


def assert_window_matches(rows, oracle, day, years, band=None):
    regions = oracle.covering_regions(day, years)
    assert set(rows["region"]) == {*regions, "all"}

    found = by_cell(rows, COUNTS)
    with_population = [
        (site, sex, region, "all", "all", age_group)
        for site in oracle.tumours_of
        for sex, region, age_group in product(
            [ONLY_SEX[site], "both"] if site in ONLY_SEX else ["male", "female", "both"],
            {*regions, "all"} - {"unknown"},
            [*oracle.age_groups, "all"],
        )
    ]
    zeros = dict.fromkeys([*found, *with_population], (0, 0, 0))
    assert_same_values(found, zeros | oracle.counts(day, years, band))

    covered, whole = oracle.populations(day, regions), oracle.populations(day, oracle.first_years)
    populations, coverages = {}, {}
    for cell in found:
        site, sex, region, breakdown, category, age_group = cell
        sex = ONLY_SEX.get(site, sex) if sex == "both" else sex
        key = (sex, region, category if breakdown == "race" else "all", age_group)
        populations[cell] = [covered.get(key)]
        if key in covered:
            coverages[cell] = [covered[key] / whole[key]]
    assert_same_values(by_cell(rows, ["population"]), populations)
    assert_same_values(by_cell(rows.drop_nulls("population"), ["coverage"]), coverages)
    assert_estimates_follow_from_counts(rows)


def assert_estimates_follow_from_counts(rows):
    persons = (rows["n_alive"] + rows["n_lost_alive"]).to_numpy()
    distinct, position = np.unique(persons, return_inverse=True)
    expected = {
        "": persons,
        "_se": np.sqrt(persons),
        "_lower": np.where(distinct > 0, chi2.ppf(0.025, 2 * distinct) / 2, 0)[position],
        "_upper": (chi2.ppf(0.975, 2 * (distinct + 1)) / 2)[position],
    }
    for suffix, values in expected.items():
        assert_allclose(rows[f"persons{suffix}"], values, rtol=1e-8, atol=1e-12)
        per_100k = 100_000 * values / rows["population"].to_numpy()
        assert_allclose(rows[f"per_100k{suffix}"], per_100k, rtol=1e-8, atol=1e-12)


def assert_prevalence_matches(project, oracle):
    windows = project.sql("FROM prevalence").partition_by(
        "index_date", "duration_years", as_dict=True
    )
    days = oracle.method["index_dates"]
    assert set(windows) == {(day, n) for day in days for n in oracle.covered_durations(day)}
    for (day, years), rows in windows.items():
        assert_window_matches(rows, oracle, day, years)


def assert_bands_match(project, oracle):
    bands = project.sql("FROM prevalence_by_band").partition_by(
        "index_date", "years_from", "years_to", as_dict=True
    )
    durations = {day: oracle.covered_durations(day) for day in oracle.method["index_dates"]}
    assert set(bands) == {(day, *b) for day in durations for b in pairwise([0, *durations[day]])}
    for (day, *band), rows in bands.items():
        assert_window_matches(rows, oracle, day, durations[day][-1], band)


def assert_cases_match(project, oracle, day, years):
    rows = project.sql(
        "SELECT site, tumour_id, age, age_at_diagnosis, weight FROM prevalent_cases(?, ?)",
        [day, years],
    ).rows()
    found = {row[:2]: row[2:] for row in rows}
    assert len(found) == len(rows), "a person counts twice"
    expected = {
        (site, tumour.tumour_id): (tumour.age_on(day), tumour.age_on(tumour.diagnosis_date), weight)
        for site, tumour, _, weight in oracle.prevalent_cases(day, years)
    }
    assert_same_values(found, expected)


def test_the_registries_are_awkward(registry):
    day = INDEX_DATES[-1]
    counted = list(registry.oracle.prevalent_cases(day, 10))
    assert sum(0 < weight < 1 for *_, weight in counted) >= 10
    assert any(is_lost and (t.age_on(day) or 0) >= 110 for _, t, is_lost, _ in counted)
    events = {(t.vital_status, t.last_contact_date) for t in registry.tumours}
    assert {("dead", day), ("alive", day)} <= events
    assert {day, date(2012, 2, 29)} <= {t.diagnosis_date for t in registry.tumours}
    assert any(t.death_certificate_only == "yes" for t in registry.tumours)


def test_prevalence(registry, project):
    assert_prevalence_matches(project, registry.oracle)


def test_bands(registry, project):
    assert_bands_match(project, registry.oracle)


@few_examples
@given(day=st.dates(date(2009, 1, 1), date(2012, 12, 31)), years=st.integers(1, 6))
@example(day=date(2009, 2, 28), years=1)
def test_macros_on_any_date(registry, project, day, years):
    rows = project.sql("FROM prevalence_at(?, ?)", [day, years])
    assert rows.select("index_date", "duration_years").unique().rows() == [(day, years)]
    assert_window_matches(rows, registry.oracle, day, years)
    assert_cases_match(project, registry.oracle, day, years)


@few_examples
@given(
    seed=st.integers(0, 1_000),
    rules=st.permutations(RULES),
    strata=st.lists(st.sampled_from(["sex", "age", "period", "region", "race"]), unique=True),
    first_years=st.sampled_from([SAME_START, STAGGERED]),
    day=st.dates(date(2005, 1, 1), date(2012, 12, 31)),
    durations=st.sets(st.integers(3, 11), max_size=2),
)
def test_any_method_settings(tmp_path_factory, seed, rules, strata, first_years, day, durations):
    method = {
        "multiple_primaries": rules[0],
        "all_sites_rule": rules[1],
        "survival_strata": strata,
        "index_dates": [day],
        "durations": sorted({2, *durations}),
    }
    changes = {"prevalence": method, "results": {"breakdowns": ["race"]}}
    registry = AwkwardRegistry(seed, changes, first_years)
    project = registry.refresh(tmp_path_factory.mktemp("drawn"))
    assert_prevalence_matches(project, registry.oracle)
    assert_bands_match(project, registry.oracle)


def test_prevalence_at_gives_the_views_values_on_a_configured_date(project):
    stored = project.sql("FROM prevalence WHERE index_date = '2012-02-29' AND duration_years = 4")
    asked = project.sql("FROM prevalence_at('2012-02-29', 4)")
    # The view's limits come from scipy and the macro's from SQL.
    assert_frame_equal(asked.sort(CELL), stored.sort(CELL), rel_tol=1e-8, abs_tol=1e-12)
    assert_frame_equal(asked.sort(CELL)[COUNTS], stored.sort(CELL)[COUNTS], rel_tol=1e-13)


def test_rows_that_are_not_totals_add_up(project):
    rows = project.sql("FROM prevalence")
    overlaps = (
        pl.col("site").is_in(["all", "colorectum"])
        | (pl.col("sex") == "both")
        | (pl.col("region") == "all")
        | (pl.col("age_group") == "all")
    )
    assert rows.filter(pl.col("is_total") != overlaps).is_empty()

    keys = ["index_date", "duration_years", "site", "breakdown"]
    parts = rows.filter(~pl.col("is_total"))
    totals = rows.filter(
        pl.col("site").is_in(set(parts["site"])), sex="both", region="all", age_group="all"
    )
    assert_frame_equal(
        parts.group_by(keys).agg(pl.sum(*COUNTS, "persons")).sort(keys),
        totals.group_by(keys).agg(pl.sum(*COUNTS, "persons")).sort(keys),
        rel_tol=1e-12,
    )


@pytest.mark.parametrize("registry", ["first_in_window"], indirect=True)
def test_row_order_changes_nothing(registry, project, tmp_path):
    reordered = registry.refresh(tmp_path, shuffle_seed=1)
    for query in [
        "FROM prevalence ORDER BY ALL",
        "FROM prevalence_by_band ORDER BY ALL",
        "SELECT site, tumour_id, weight FROM prevalent_cases('2012-12-31', 4) ORDER BY ALL",
    ]:
        assert_frame_equal(reordered.sql(query), project.sql(query), rel_tol=1e-12, abs_tol=0)


def expected_for(registry, day, years, sites, sexes, regions, youngest, oldest):
    """Return the persons and population of prevalence_for."""
    oracle, covering = registry.oracle, registry.oracle.covering_regions(day, years)
    ages = range(youngest or 0, 200 if oldest is None else oldest + 1)
    weights = {(site, tumour): w for site, tumour, _, w in oracle.prevalent_cases(day, years)}
    counting = [
        (site, tumour)
        for site in sites or ["all"]
        for history in grouped(oracle.tumours_of[site], lambda t: t.person_id).values()
        if (tumour := oracle.tumour_that_counts(site, history, day, years))
    ]
    persons = 0
    for own in grouped(counting, lambda pair: pair[1].person_id).values():
        # SITE_GROUPS lists a tumour's sites from the narrowest to the widest.
        site, tumour = min(
            own, key=lambda p: (oracle.order(p[1]), -SITE_GROUPS[p[1].site[:3]].index(p[0]))
        )
        if (
            (not sexes or tumour.label("sex") in sexes)
            and tumour.label("region") in (regions or covering)
            and (youngest is oldest is None or tumour.age_on(day) in ages)
        ):
            persons += weights.get((site, tumour), 0)

    sexes = sexes or ["male", "female"]
    if sites == ["prostate"] and "male" in sexes:
        sexes = ["male"]
    time = day.year + (day.month - 1 + day.day / monthrange(day.year, day.month)[1]) / 12
    parts = [
        max(0, 1 - abs(row["year"] + oracle.time_in_year - time)) * row["population"]
        for row in registry.population
        if row["sex"] in sexes and row["region"] in (regions or covering) and row["age"] in ages
    ]
    has_classes = {ages.start, ages.stop} <= {row["age"] for row in registry.population} | {200}
    return persons, sum(parts) if parts and has_classes else None


def some_of(names):
    return st.none() | st.lists(st.sampled_from(names), min_size=1, max_size=4, unique=True)


@settings(few_examples, max_examples=5)
@example(INDEX_DATES[2], 4, ["colon", "rectum", "other_skin", "prostate"], None, None, None, None)
@example(INDEX_DATES[2], 10, ["colon", "colorectum", "other"], None, ["north"], 30, 84)
@given(
    day=st.dates(date(2011, 12, 31), date(2012, 12, 31)),
    years=st.integers(1, 4),
    sites=some_of(sorted({site for sites in SITE_GROUPS.values() for site in sites})),
    sexes=some_of(["male", "female", "unknown"]),
    regions=some_of(["north", "south", "unknown"]),
    youngest=st.sampled_from([None, 0, 30, 60, 62]),
    oldest=st.sampled_from([None, 69, 84, 90]),
)
def test_any_question(registry, project, day, years, sites, sexes, regions, youngest, oldest):
    question = [day, years, sites, sexes, regions, youngest, oldest]
    found = project.sql(
        "SELECT persons, population FROM prevalence_for("
        "?, ?, sites := ?, sexes := ?, regions := ?, youngest := ?, oldest := ?)",
        question,
    )
    assert_same_values(dict(enumerate(found.rows())), {0: expected_for(registry, *question)})


def test_a_question_about_one_cell_gives_its_very_digits(project):
    cells = project.sql(
        "FROM prevalence WHERE index_date = '2012-02-29' AND duration_years = 4 AND breakdown = 'all'"
    )
    found = project.sql(
        "SELECT site, sex, region, breakdown, category, age_group, answer.* FROM ("
        "    SELECT site, sex, region, breakdown, category, age_group, age_from,"
        "        try_cast(split_part(age_group, '-', 2) AS INTEGER) AS last_age"
        "    FROM prevalence"
        "    WHERE index_date = '2012-02-29' AND duration_years = 4 AND breakdown = 'all'"
        "        AND age_group <> 'unknown'"
        ") AS cell, prevalence_for('2012-02-29', 4, sites := cell.site, sexes := cell.sex,"
        "    regions := cell.region, youngest := cell.age_from, oldest := cell.last_age) AS answer"
    )
    expected = cells.filter(pl.col("age_group") != "unknown").select(found.columns)
    assert len(found) > 300
    assert_frame_equal(found, expected, check_row_order=False, check_exact=True)
