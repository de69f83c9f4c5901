"""Which counts look like a broken extract, judged without a database."""

import runpy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prevdb._pipeline.holding.judgement import Figure, Finding, Leeway, judge
from prevdb._pipeline.holding.scope import Scope, Side
from tests.docs.pages import ROOT
from tests.support import merged

LEEWAY = Leeway(last_year=2020)
CELLS = [Figure("cases", year, region) for year in range(2011, 2021) for region in "ab"]
TOTAL = Figure("cases")
SETTINGS = {
    "registry": {"first_year": 2011, "last_year": 2020},
    "cases": {"path": ["cases.csv"]},
    "population": {"path": ["people.csv"]},
}


def found(before, after, leeway=LEEWAY):
    return {each.figure for each in judge(before, after, {}, leeway).findings}


def test_a_simulated_year_holds_the_broken_nights_and_no_other():
    simulation = runpy.run_path(str(ROOT / "benchmarks" / "holding.py"))
    held = simulation["simulate_year"](np.random.default_rng(0), 30_000, fault_every=90)
    assert held == {"ordinary": 0, "tried": 4} | dict.fromkeys(simulation["FAULTS"], 4)


@given(st.lists(st.integers(0, 10**6), min_size=20, max_size=20), st.floats(1, 1.5))
def test_growth_passes(counts, factor):
    before = dict(zip(CELLS, counts, strict=True))
    assert found(before, {cell: int(n * factor) for cell, n in before.items()}) == set()


@given(st.lists(st.integers(6, 10**6), min_size=20, max_size=20), st.sampled_from(CELLS))
def test_a_vanished_cell_is_found_at_any_size(counts, cell):
    before = dict(zip(CELLS, counts, strict=True))
    assert cell in found(before, {other: n for other, n in before.items() if other != cell})


@pytest.mark.parametrize(("left", "figures"), [(990, set()), (989, {TOTAL})])
def test_the_total_may_lose_one_in_a_hundred(left, figures):
    assert found(dict.fromkeys(CELLS, 1000), dict.fromkeys(CELLS, left)) == figures


def test_a_few_dozen_cases_may_be_edited_but_not_emptied():
    before = dict.fromkeys(CELLS[:4], 12)
    assert found(before, dict.fromkeys(CELLS[:3], 11)) == set()
    assert TOTAL in found(before, {CELLS[0]: 12})


def test_a_slow_loss_adds_up():
    nights, shortfalls, findings = [dict.fromkeys(CELLS, 1000)], {}, []
    while not findings:
        nights.append(dict.fromkeys(CELLS, nights[-1][CELLS[0]] - 8))
        findings, shortfalls = judge(nights[-2], nights[-1], shortfalls, LEEWAY)
    # Three nights of 160 are within 3% of 20,000, and four are not.
    lost = 160 * (1 + 0.99 + 0.99**2 + 0.99**3)
    assert findings == [Finding(TOTAL, pytest.approx(19_360 + lost), 19_360, is_gradual=True)]


def found_with(changes, before, after, n_excluded=0):
    old = Side(SETTINGS, frozenset(), {}, 0)
    scope = Scope(old, Side(merged(SETTINGS, changes), frozenset(), {}, n_excluded))
    return found(scope.within(before), scope.within(after), scope.leeway())


def test_a_new_mapping_explains_only_the_rows_that_it_excludes():
    changes = {"cases": {"columns": {"behaviour": "beh"}}}
    before, after = dict.fromkeys(CELLS, 100), dict.fromkeys(CELLS, 90)
    assert found_with(changes, before, after, n_excluded=200) == set()
    assert TOTAL in found_with(changes, before, after, n_excluded=100)
    assert TOTAL in found_with({"cases": {"path": ["new.csv"]}}, before, after, n_excluded=200)


def test_recoded_regions_may_merge_but_not_lose_cases():
    changes = {"cases": {"codes": {"region": {"a": ["a", "b"]}}}}
    before = dict.fromkeys(CELLS, 100)
    assert found_with(changes, before, dict.fromkeys(CELLS[::2], 200)) == set()
    assert TOTAL in found_with(changes, before, dict.fromkeys(CELLS[::2], 180))


def test_an_older_population_is_found_unless_the_settings_ask_for_it():
    before = {Figure("population", year, "all"): 1000 for year in (2019, 2020)}
    shorter, lower = {Figure("population", 2019, "all"): 1000}, dict.fromkeys(before, 970)
    assert found_with({}, before, shorter) == {Figure("population", 2020)}
    assert len(found_with({"results": {"seed": 2}}, before, lower)) == 2
    assert found_with({"registry": {"last_year": 2019}}, before, shorter) == set()
    assert found_with({"population": {"keep": {"citizen": ["yes"]}}}, before, lower) == set()
