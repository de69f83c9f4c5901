"""Net survival against a simulated truth, and against the formula with a row per person and month."""

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from prevdb._stats.net_survival import SLOTS, SUMS, curves
from tests.net_survival.simulated import FIRST, LAST, coverage, life_table, patients, registry

MONTH = 365.25 / 12


def test_the_limits_of_pohar_perme_cover_the_truth(tmp_path):
    found = coverage(tmp_path, n_samples=200, n_each=600, seed=1)
    ours = found.filter(method="pohar_perme")
    assert ours["n_samples"].to_list() == [200] * 6
    assert ours["coverage"].mean() >= 0.93
    assert (ours["bias"].abs() < 3.5 * ours["spread"] / np.sqrt(200)).all()
    # The simulation can tell the methods apart.
    leaning = found.filter(method="ederer2", years=10)
    assert (leaning["bias"] > 3.5 * leaning["spread"] / np.sqrt(200)).all()


def by_month(cases, table, opens):
    diagnosed, born, left = (
        cases[name].to_numpy()[:, None]
        for name in ("diagnosis_date", "birth_date", "last_contact_date")
    )
    months = np.arange(120)
    exit_time = np.maximum((left - diagnosed).astype(int), 0.5) / MONTH
    entry_time = np.maximum((np.datetime64(opens) - diagnosed).astype(int), 0) / MONTH
    is_in = (left > np.datetime64(opens)) | (entry_time == 0) & (diagnosed >= np.datetime64(opens))
    time = is_in * (np.clip(exit_time - months, 0, 1) - np.clip(entry_time - months, 0, 1))
    died = is_in & (cases["vital_status"] == "dead").to_numpy()[:, None]
    death = died & (np.ceil(exit_time) - 1 == months)
    day = diagnosed + np.round((months + 0.5) * MONTH).astype(int)
    year = np.minimum(day.astype("datetime64[Y]").astype(int) + 1970, LAST) - FIRST
    rates = table["rate"].to_numpy().reshape(-1, 111)[year, (day - born).astype(int) * 4 // 1461]
    weights = np.exp((rates.cumsum(axis=1) - rates / 2) / 12)
    methods = {"observed": (1, 0), "ederer2": (1, rates), "pohar_perme": (weights, rates)}
    for method, (w, r) in methods.items():
        at_risk = (w * time).sum(axis=0)
        survival = np.exp(-np.cumsum((w * (death - r * time / 12)).sum(axis=0) / at_risk))
        se = survival * np.sqrt(np.cumsum((w * w * death).sum(axis=0) / at_risk**2))
        for years in (1, 5, 10):
            n, end = (time[:, : 12 * years].sum(axis=1) > 0).sum(), 12 * years - 1
            yield method, years, n, death[:, : end + 1].sum(), survival[end], se[end]


def test_a_row_per_year_gives_what_a_row_per_month_would(tmp_path):
    cases, table = patients(np.random.default_rng(2), 6000), life_table(yearly_change=-0.03)
    project = registry(tmp_path, cases, table)
    ours = project.sql("FROM net_survival WHERE sex = 'both' AND age_group = 'all'")
    cohort = cases.filter(pl.col("diagnosis_date").dt.year() <= 2010)
    for approach, own, opens in (("cohort", cohort, "2001-01-01"), ("period", cases, "2013-01-01")):
        for method, years, n, deaths, survival, se in by_month(own, table, opens):
            [row] = ours.filter(approach=approach, method=method, years=years).rows(named=True)
            assert (row["n"], row["deaths"]) == (n, deaths)
            assert row["survival"] == pytest.approx(survival, abs=0.01 * se)
            assert row["survival_se"] == pytest.approx(se, rel=0.002)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(
    st.lists(st.tuples(st.integers(0, 11), st.floats(0.01, 1)), max_size=30), st.integers(10, 99)
)
def test_where_nobody_else_dies_the_methods_agree(deaths, n_staying):
    sums = np.zeros((1, SLOTS, len(SUMS)))
    sums[0, 12, [SUMS.index("people"), SUMS.index("weights")]] = n_staying
    for month, time in deaths:
        for i, name in enumerate(SUMS):
            is_zero = "expected" in name or name == "rates" or name[-1].isdigit()
            sums[0, month, i] += 0 if is_zero else time if "time" in name else 1
    found = curves(sums)
    assert (found.n.item(), found.deaths.item()) == (n_staying + len(deaths), len(deaths))
    observed = np.array(found.estimates["observed"])
    assert np.exp(-len(deaths) / n_staying) - 1e-12 <= observed[0].item() <= 1
    for method in ("ederer2", "pohar_perme"):
        assert np.array(found.estimates[method]) == pytest.approx(observed)
