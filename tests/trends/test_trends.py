"""The annual percent change, by hand and against R's lm."""

from datetime import date

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from prevdb._stats.annual_change import annual_change
from tests.rates.test_reference import project_of
from tests.support import refreshed

YEARS = range(2009, 2021)
FIGURES = [f"percent_per_year{suffix}" for suffix in ("", "_se", "_lower", "_upper")]


def test_danish_testis_cancer(reference, tmp_path):
    table = pl.read_csv(reference / "data/Epi/testisDK.csv", infer_schema_length=None).select(
        year="P", age="A", cases="D", population="Y"
    )
    trends = project_of(tmp_path, table, standards=["segi1960"]).sql(
        "FROM trends WHERE sex = 'male'"
    )
    assert sorted(trends.select("from_year", "to_year").rows()) == [(1943, 1996), (1987, 1996)]
    expected = pl.read_csv(reference / "expected/apc_testisDK.csv").filter(weighting="weighted")
    se = (100 + pl.col("apc")) * pl.col("slope_se")
    assert trends.filter(from_year=1943).select(FIGURES).row(0) == pytest.approx(
        expected.select("apc", se.alias("se"), "lower", "upper").row(0), rel=1e-9
    )


def test_three_points_by_hand():
    # Logs of 0, 0.3 and 0.2, equally weighted: slope 0.1, residuals of -1, 2 and -1 fifteenths,
    # so an error of √(6/225 / 2). On one degree of freedom the t quantile of 0.75 is 1.
    rate, same = np.exp([0, 0.3, 0.2]), np.zeros(3, int)
    error = np.sqrt(3 / 225)
    expected = [np.expm1(0.1), np.exp(0.1) * error, np.expm1(0.1 - error), np.expm1(0.1 + error)]
    change = annual_change(same, same, np.arange(3.0), rate, rate / 7, 0.5)
    assert np.ravel(change[:4]) / 100 == pytest.approx(expected)


@given(st.floats(-30, 30), st.floats(0.1, 10), st.integers(1, 7))
def test_a_step_between_runs_is_no_part_of_the_slope(percent, step, at):
    time = np.arange(8.0)
    run = (time >= at).astype(int)
    rate = (1 + percent / 100) ** time * step**run
    change = annual_change(0 * run, run, time + 2000, rate, np.sqrt(rate), 0.95)
    assert change.percent == pytest.approx([percent], abs=1e-8)


def registry(folder, counts, settings, **tables):
    """Each site and region has so many men a year, aged 60, of whom nobody dies."""
    cases = [
        {"site": site, "region": region, "diagnosis_date": f"{year}-07-01"}
        | {"sex": "male", "age_at_diagnosis": 60, "vital_status": "alive"}
        | {"last_contact_date": "2020-12-31"}
        for (site, region), by_year in counts.items()
        for year, n in zip(YEARS, by_year, strict=True)
        for _ in range(n)
    ]
    people = [
        {"year": year, "region": region, "sex": "male", "age": age, "population": 10_000}
        for year in range(2008, 2022)
        for region in sorted({region for _, region in counts})
        for age in range(0, 90, 5)
    ]
    common = {
        "sites": {"grouping": "as_given"},
        "results": {"standards": ["segi1960"], "age_groups": [0]},
        "prevalence": {"durations": [1, 2], "index_dates": [date(year, 12, 31) for year in YEARS]},
    }
    years = {"first_year": 2009, "last_year": 2020, "overrule": ["deaths_missing", "copied_cases"]}
    settings = common | settings | {"registry": years | settings.get("registry", {})}
    return refreshed(folder, settings, cases=cases, population=people, **tables)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    counts = {
        ("dip", "old"): [8] * 11 + [2],
        ("doubling", "old"): [1, 1, *(2**n for n in range(9)), 1],
        ("gap", "old"): [0] + [3] * 11,
        ("joined", "old"): [2] * 12,
        ("joined", "new"): [0] * 6 + [9] * 6,
    }
    settings = {"registry": {"unusual_years": [2020]}}
    regions = "region,first_year\nold,2009\nnew,2015"
    return registry(tmp_path_factory.mktemp("trends"), counts, settings, regions=regions)


def changes(project, where):
    return project.sql(f"FROM trends WHERE sex = 'male' AND {where}")["percent_per_year"].to_list()


def test_the_last_ten_years_have_a_trend_of_their_own(project):
    recent = changes(
        project,
        "site = 'doubling' AND region = 'old' AND from_year = 2011 AND duration_years IS DISTINCT FROM 2",
    )
    assert recent == pytest.approx([100, 100])


def test_an_unusual_year_is_skipped(project):
    assert changes(project, "site = 'dip' AND region = 'old'") == pytest.approx([0] * 6, abs=1e-9)
    spans = project.sql(
        "SELECT DISTINCT from_year, to_year, n_points FROM trends "
        "WHERE region = 'old' AND sex = 'male' AND measure = 'incidence'"
    )
    assert sorted(spans.rows()) == [(2009, 2020, 11), (2011, 2020, 9)]


def test_a_registry_that_joins_is_no_rise(project):
    assert changes(project, "site = 'joined' AND region = 'all'") == pytest.approx(
        [0] * 6, abs=1e-9
    )
    assert changes(project, "site = 'joined' AND region = 'new'") == pytest.approx(
        [0] * 3, abs=1e-9
    )


def test_a_year_without_a_case_leaves_null_and_a_warning(project):
    where = "site = 'gap' AND region = 'old' AND measure = 'incidence' ORDER BY from_year"
    assert changes(project, where) == [None, pytest.approx(0, abs=1e-9)]
    [(message,)] = project.sql("SELECT message FROM warnings WHERE analysis = 'trends'").rows()
    assert "has no case, as in some rows for: gap." in message


def test_late_reports_are_no_fall(tmp_path):
    factors = {2019: 1.25, 2020: 2}
    rows = "".join(f"{year},{factors.get(year, 1)}\n" for year in YEARS)
    (tmp_path / "factors.csv").write_text(f"year,factor\n{rows}")
    counts = {("late", "old"): [10] * 10 + [8, 5]}
    project = registry(tmp_path, counts, {"delay": {"factors": "factors.csv"}})
    assert changes(project, "site = 'late' AND region = 'all'") == pytest.approx([0] * 6, abs=1e-9)
