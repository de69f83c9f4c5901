from collections import Counter
from dataclasses import replace
from datetime import date

import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from prevdb._synthetic import (
    CHILDHOOD_LEUKAEMIA,
    FULLY_COVERED,
    PARTLY_COVERED,
    SITES,
    PowerLaw,
    Region,
    Scenario,
    Site,
    WeibullCure,
    built_in_sites,
    simulate,
)

YEAR = pl.col("diagnosis_date").dt.year()
STARTS = {"capital": 2001, "lakes": 2011, "coast": 2001, "highlands": 2001}

scenarios = st.builds(
    Scenario,
    cases=st.sampled_from([1, 30, 1500]),
    seed=st.integers(0, 1000),
    first_year=st.integers(1960, 2011),
    last_year=st.integers(2011, 2024),
    future_years=st.integers(0, 8),
    sites=st.lists(st.sampled_from(SITES), min_size=1, max_size=4, unique=True).map(tuple),
    regions=st.sampled_from([FULLY_COVERED, PARTLY_COVERED]),
    lost_share=st.sampled_from([0, 0.08, 0.3, 0.8]),
    repeat_primaries=st.booleans(),
    late_reports=st.booleans(),
)


@pytest.fixture(scope="module")
def partly_covered():
    return simulate(Scenario(cases=2000, regions=PARTLY_COVERED))


def holds(frame, condition):
    return frame.select(condition.all(ignore_nulls=False)).item()


def completed_years(start, end):
    return end.year - start.year - ((end.month, end.day) < (start.month, start.day))


@settings(max_examples=30)
@given(scenarios)
def test_lives_are_coherent_and_the_file_tells_no_lie(scenario):
    registry = simulate(scenario)
    tumours, cases = registry.tumours, registry.cases
    diagnosis, death = pl.col("diagnosis_date"), pl.col("death_date")
    assert holds(tumours, diagnosis.is_between("birth_date", "death_date"))
    assert holds(tumours, (death - pl.col("birth_date")).dt.total_days() < 110 * 365.25)
    assert holds(tumours, scenario.last_year + scenario.future_years >= YEAR)
    assert holds(tumours, pl.col("tumour_id").is_unique())
    assert holds(tumours, pl.col("sequence_number") == diagnosis.rank("ordinal").over("person_id"))
    assert scenario.repeat_primaries or holds(tumours, pl.col("person_id").is_unique())
    for column in ("sex", "birth_date", "death_date", "region"):
        assert holds(tumours, pl.col(column).n_unique().over("person_id") == 1)

    registrable = tumours.join(registry.regions, on="region").filter(
        YEAR.is_between("first_year", scenario.last_year)
    )
    shared = [column for column in cases.columns if column in tumours.columns]
    rows = cases.join(registrable, on=shared)
    assert rows.height == cases.height
    if scenario.late_reports:
        assert holds(cases, pl.col("report_year").is_between(YEAR + 1, scenario.last_year + 1))
    else:
        assert cases.height == registrable.height

    contact, end = pl.col("last_contact_date"), date(scenario.last_year, 12, 31)
    assert holds(rows, contact.is_between(diagnosis, pl.lit(end)))
    assert holds(rows, pl.struct(contact, "vital_status").n_unique().over("person_id") == 1)
    assert holds(rows.filter(vital_status="dead"), contact == death)
    assert holds(rows.filter(vital_status="alive"), (contact == end) & (death > end))
    assert holds(rows.filter(vital_status="lost"), (contact < end) & (contact < death))


@settings(max_examples=40)
@given(
    st.dates(date(2000, 12, 31), date(2026, 12, 31))
    | st.sampled_from([date(2020, 2, 29), date(2020, 12, 31), date(2020, 12, 30)]),
    st.sampled_from(["all", "breast", ("colon", "rectum")]),
    st.sampled_from([None, 1, 5, 10, 40]),
)
def test_true_prevalence_equals_a_slow_count(partly_covered, day, site, duration):
    groups = {"all": {s.name for s in SITES} - {"other_skin"}, "breast": {"breast"}}.get(site, site)
    people = {
        row["person_id"]: (row["sex"], row["region"], completed_years(row["birth_date"], day))
        for row in partly_covered.tumours.iter_rows(named=True)
        if row["site_group"] in groups
        and row["diagnosis_date"] <= day < row["death_date"]
        and completed_years(row["diagnosis_date"], day) < (duration or 200)
    }
    truth = partly_covered.true_prevalence(day, site, duration)
    assert {row[:3]: row[3] for row in truth.rows()} == Counter(people.values())


@pytest.mark.parametrize(
    ("day", "duration", "late_starter"),
    [
        (date(2020, 12, 31), 10, {"lakes"}),  # the window opens on 1 January 2011
        (date(2020, 12, 30), 10, set()),
        (date(2020, 12, 31), 30, set()),
        (date(2020, 12, 31), None, set()),
    ],
)
def test_registered_regions_span_the_window(partly_covered, day, duration, late_starter):
    truth = partly_covered.true_prevalence(day, duration=duration, registered_only=True)
    assert set(truth["region"]) == {"capital", "coast", "highlands"} | late_starter


def test_registered_incidence_is_the_case_file(partly_covered):
    truth = partly_covered.true_incidence(registered_only=True).filter(pl.col("year") <= 2020)
    cases = partly_covered.cases.filter(~pl.col("site").str.starts_with("C44"))
    assert truth["cases"].sum() == cases.height
    assert dict(truth.group_by("region").agg(pl.min("year")).rows()) == STARTS


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"regions": PARTLY_COVERED, "late_reports": True, "lost_share": 0.3},
        {"sites": built_in_sites("pancreas")},
        {"sites": built_in_sites("testis")},
    ],
)
def test_size_and_shares_are_as_asked(changes):
    scenario = Scenario(cases=60_000, **changes)
    cases = simulate(scenario).cases
    assert_allclose(cases.height, 60_000, rtol=0.04)
    assert_allclose((cases["vital_status"] == "lost").mean(), scenario.lost_share, atol=0.01)
    assert 0.08 < (cases["sequence_number"] > 1).mean() < 0.12


def test_the_default_registry_has_every_site_and_kind_of_repeat():
    registry = simulate(Scenario())
    sexes = dict(registry.tumours.group_by("site_group").agg(pl.col("sex").unique()).rows())
    assert len(sexes) == 25
    assert (sexes["prostate"], sexes["ovary"]) == (["male"], ["female"])
    people = registry.cases.group_by("person_id").agg(
        tumours=pl.len(),
        sites=pl.col("site").str.head(3).n_unique(),
        first=pl.min("sequence_number"),
    )
    assert (people["sites"] > 1).any()
    assert (people["tumours"] > people["sites"]).any()
    assert (people["first"] > 1).any()


def test_the_population_is_proportional_to_size_whatever_the_seed(partly_covered):
    larger = simulate(replace(partly_covered.scenario, cases=6000, seed=9)).population
    assert_allclose(larger["population"], 3 * partly_covered.population["population"], rtol=1e-12)
    assert set(larger["year"]) == set(range(2000, 2028))
    assert larger.height == 28 * 2 * 6 * 101


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Scenario(cases=0), "at least one case"),
        (lambda: Scenario(lost_share=8), "lost_share from 0"),
        (lambda: Scenario(sites=SITES[:1] * 2), "sites with distinct names"),
        (lambda: Scenario(regions=(Region("a", "b", 1, None),)), "a region registered"),
        (lambda: Scenario(regions=PARTLY_COVERED, last_year=2010), "start by last_year"),
        (lambda: Region("a", "b", 0), "positive share"),
        (lambda: WeibullCure(1.2, 1), "fatal from 0 to 1"),
        (lambda: built_in_sites("lungs"), "no built-in site 'lungs'"),
        (
            lambda: simulate(
                Scenario(sites=(Site("a", "C18.0", PowerLaw(-1, 2), WeibullCure(1, 1)),))
            ),
            "never negative",
        ),
    ],
)
def test_impossible_scenarios_are_refused(build, message):
    with pytest.raises(ValueError, match=message):
        build()


def test_questions_beyond_the_truth_are_refused(partly_covered):
    with pytest.raises(ValueError, match="known from 2000-12-31 to 2026-12-31"):
        partly_covered.true_prevalence(date(2027, 1, 1))
    with pytest.raises(ValueError, match="no site 'colorectum'"):
        partly_covered.true_incidence("colorectum")


def test_an_added_site_leaves_the_other_lives_as_they_are():
    scenario = Scenario(cases=3000, late_reports=True)
    child = replace(CHILDHOOD_LEUKAEMIA, name="childhood", codes="C91.3")
    plain, added = simulate(scenario), simulate(replace(scenario, added_sites=(child,)))
    is_added = pl.col("site") == "C91.3"
    assert added.cases.filter(~is_added).equals(plain.cases)
    assert added.population.equals(plain.population)
    children = added.cases.filter(is_added)
    assert children.height > 0
    assert not set(children["person_id"]) & set(plain.cases["person_id"])
