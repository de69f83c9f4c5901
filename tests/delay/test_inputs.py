"""Triangles, factors and report years: what is read, and what `check` refuses."""

from dataclasses import replace

import pytest

from prevdb import InputError
from prevdb._analyses.delay.adjustment import find_delay_factors
from prevdb._declarations.work import Work
from prevdb._settings.validation import load_settings
from tests.delay.small import cases, project_with
from tests.inputs.reading import read_inputs

TRIANGLE = "diagnosis_year,report_year,cases"
SOME = cases(2, 2019) + cases(3)


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    """The usual cases, read once."""
    project = project_with(tmp_path_factory.mktemp("loaded"), {"delay": None}, cases=SOME)
    with read_inputs(project.folder) as work:
        yield work


@pytest.fixture
def read(loaded, tmp_path):
    """Return each factor of 2020 by site and sex, and the warnings by kind."""

    def found(work):
        rows = work.sql.rows("SELECT site, sex, factor FROM delay_factors WHERE year = 2020")
        warnings = {warning.kind: str(warning.message) for warning in work.warnings}
        return {(site, sex): factor for site, sex, factor in rows}, warnings

    def read(changes=None, **files):
        project_with(tmp_path, changes, **{"cases": SOME} | files)
        if "cases" in files:
            with read_inputs(tmp_path) as work:
                return found(work)
        sql = replace(loaded.sql, created=set(loaded.sql.created))
        work = Work(sql, load_settings(tmp_path), lambda: replace(loaded.files(), folder=tmp_path))
        find_delay_factors(work)
        return found(work)

    temporary = (
        "SELECT table_name, table_type FROM information_schema.tables WHERE table_catalog = 'temp'"
    )
    kept = set(loaded.sql.rows(temporary))
    yield read
    for name, kind in set(loaded.sql.rows(temporary)) - kept:
        loaded.sql.connection.execute(f"DROP {'VIEW' if kind == 'VIEW' else 'TABLE'} {name}")
    loaded.sql.run("DELETE FROM internal.delay_factors")


def reported(counts):
    return [row for (year, late), n in counts.items() for row in cases(n, year, report_year=late)]


BY_SEX = [
    f"sex,{TRIANGLE}",
    *("F,2019,2018,0", "F,2019,2020,100", "F,2019,2021,120", "F,2019,2022,"),
    *("M,2019,2020,300", "M,2019,2021,330"),
    *("Total,2019,2020,400", "Total,2019,2021,450"),
]


def test_a_triangles_keys_are_its_covariates_and_totals_are_set_aside(read):
    factors, warnings = read(triangle=BY_SEX, cases=SOME + cases(1, sex="male"))
    assert "triangle.csv, line 5" in warnings["delay_counts_blank"]
    assert (factors["lung", "female"], factors["lung", "male"]) == pytest.approx((1.2, 1.1))


def test_without_covariates_the_keys_are_summed_over(read):
    factors, _ = read({"delay": {"covariates": []}}, triangle=BY_SEX)
    assert factors["lung", "both"] == pytest.approx(450 / 400)


def test_a_triangle_may_fall_start_late_stop_early_and_run_past_last_year(read):
    lines = ["2016,2018,200", "2016,2019,190", "2016,2020,171", "2019,2021,100", "2019,2022,101"]
    factors, _ = read(triangle=[TRIANGLE, *lines, "2021,2023,7"])
    assert factors["all", "both"] == pytest.approx(0.9)


def test_a_year_younger_than_any_in_the_triangle_has_no_factor(read):
    own = reported({(2019, 2020): 2, (2020, 2020): 3})
    factors, warnings = read(triangle=[TRIANGLE, "2018,2020,9", "2018,2021,10"], cases=own)
    assert factors["lung", "both"] is None
    assert warnings["delay_factor_missing"].startswith("3 cases have no delay factor (years 2020;")
    assert "2021 in triangle.csv, but 2020 in the cases" in warnings["delay_submissions_differ"]


def test_a_site_takes_the_nearest_triangle(read):
    lines = ["Colorectum,2019,2020,100", "Colorectum,2019,2021,130", "lung,2019,2020,100"]
    lines += [
        "lung,2019,2021,110",
        "lungs,2019,2020,5",
        "lung,2018,2021,4",
        "colorectum,2018,2020,1",
    ]
    own = [row for code in ("C18", "C34", "C50") for row in cases(1, site=code)]
    changes = {"sites": {"grouping": "icd10"}}
    factors, warnings = read(changes, triangle=[f"site,{TRIANGLE}", *lines], cases=own)
    assert [factors[site, "both"] for site in ("colon", "lung", "breast")] == pytest.approx(
        [1.3, 1.1, 1.2]
    )
    assert "lungs" in warnings["delay_site_unknown"]
    assert "line 7" in warnings["delay_series_start_late"]


def test_shares_given_as_factors_are_pointed_out(read):
    _, warnings = read(factors=["year,factor", "2019,1", "2020,0.88"])
    assert "1 divided by that share" in warnings["delay_factors_below_1"]


def test_report_years_are_cut_at_the_latest_submission(read):
    """2020 cannot have had a late report yet, and 2017's report years were mostly not recorded."""
    counts = {(2017, None): 90, (2017, 2019): 10, (2018, 2019): 50, (2018, 2020): 10}
    counts |= {(2018, 2021): 6, (2019, 2020): 50, (2019, 2021): 20, (2020, 2021): 900}
    factors, warnings = read({"registry": {"first_year": 2017}}, cases=reported(counts))
    assert factors["lung", "both"] == pytest.approx(130 / 100 * 66 / 60)
    assert "every case of 2017" in warnings["report_year_missing"]


def test_a_registry_of_sites_outside_all_still_has_a_model(read):
    counts = reported({(2019, 2020): 8, (2019, 2021): 2})
    skin = [row | {"site": "C44"} for row in counts]
    factors, _ = read({"sites": {"grouping": "icd10"}}, cases=skin)
    assert factors["other_skin", "both"] == pytest.approx(1.25)


def test_a_thin_last_submission_is_pointed_out(read):
    counts = {(2019, 2019): 100, (2019, 2020): 50, (2020, 2020): 100, (2020, 2021): 9}
    _, warnings = read(cases=reported(counts))
    assert warnings["delay_submission_thin"].startswith(
        "Only 9 late cases have the report_year 2021"
    )


FAULTS = {
    r"lacks submissions.*\n  lung, diagnosed 2016, reported 2018 \(before line 3\)\n.*2019": {
        "triangle": [f"site,{TRIANGLE}", "lung,2016,2017,5", "lung,2016,2020,6"]
    },
    r"before their year of diagnosis:\n  diagnosed 2019, reported 2018 \(line 2\)": {
        "triangle": [TRIANGLE, "2019,2018,5", "2019,2019,6"]
    },
    r"fall by more than half:\n  diagnosed 2019, reported 2021 \(line 3\)": {
        "triangle": [TRIANGLE, "2019,2020,100", "2019,2021,6"]
    },
    "line 3 has the same keys as triangle.csv, line 2.*If 'stage' tells": {
        "triangle": [f"stage,{TRIANGLE}", "I,2019,2020,5", "II,2019,2020,6"]
    },
    "0-49 and 40\\+ overlap": {
        "triangle": [f"age,{TRIANGLE}", "0-49,2019,2020,5", "40+,2019,2020,6"]
    },
    "two successive submissions": {"triangle": [TRIANGLE, "2019,2021,5", "2020,2021,6"]},
    "has no column region. Add it": {
        "triangle": BY_SEX,
        "changes": {"delay": {"covariates": ["region"]}},
    },
    "3 cases have two factors.*line 2 and factors.csv, line 3": {
        "factors": ["year,age,factor", "2020,60-79,1.1", "2020,70+,1.2"]
    },
    "line 2, column 'factor': not a number from 0.5 to 20": {
        "factors": ["year,factor", "2020,104"]
    },
    "look like codes": {"factors": ["year,age,factor", "2020,1,1.1", "2020,2,1.2"]},
    "No row of factors.csv matches": {"factors": ["year,region,factor", "2020,north,1.1"]},
    r"Correct \[delay\] factors": {"changes": {"delay": {"factors": "gone.csv"}}},
    "needs the cases' report_year": {},
    r"diagnosed 2020, reported 2019 \(2 cases\)": {"cases": reported({(2020, 2019): 2})},
    "Only 0 late cases have the report_year 2021.*latest, 2102": {
        "cases": reported({(2019, 2019): 99, (2019, 2020): 50, (2020, 2020): 99, (2020, 2102): 1})
    },
}


@pytest.mark.parametrize("message", FAULTS)
def test_the_fault_is_named(read, message):
    with pytest.raises(InputError, match=message):
        read(**FAULTS[message])


@pytest.mark.parametrize(
    ("section", "message"),
    [
        ({"triangle": "a.csv", "factors": "b.csv"}, "factors are used as they are"),
        ({"covariates": ["regions"]}, "Did you mean region"),
    ],
)
def test_impossible_settings_are_refused(read, section, message):
    with pytest.raises(InputError, match=message):
        read({"delay": section})


def test_check_reports_a_faulty_triangle(tmp_path):
    project = project_with(tmp_path, triangle=[TRIANGLE, "2016,2017,5", "2016,2019,6"], cases=SOME)
    [error] = project.check().errors
    assert "diagnosed 2016, reported 2018" in error
