"""Counts on public data against published figures and R packages."""

from datetime import date

import polars as pl
import pytest
from polars.testing import assert_frame_equal

import prevdb
from tests.prevalence.tiny import cell
from tests.reference_projects import colon_with_losses_project, sire_project, teaching_project

REGISTRY_YEARS = 100  # the duration that stands for all of them in the expected files


@pytest.fixture(scope="module")
def projects(reference, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reference")
    method = {"durations": [1, 2, 5, *range(10, 21)]}
    sire_dates = {"index_dates": [date(year, 12, 31) for year in range(2002, 2013)]}
    built = {"sire": sire_project(folder / "sire", reference, {"prevalence": method | sire_dates})}
    for name in ["colon", "melanoma"]:
        built[name] = teaching_project(folder / name, reference, name, {"prevalence": method})
    for project in built.values():
        project.refresh()
    return built


def counts_by_sex(project, dataset):
    """Return (A, L) by sex, year and duration, with REGISTRY_YEARS for the longest."""
    first_year = 1993 if dataset == "sire" else 1975
    rows = project.sql(
        "SELECT sex, year(index_date), duration_years, n_alive, n_lost FROM prevalence "
        "WHERE age_group = 'all'"
    ).rows()
    return {row[:3]: row[3:] for row in rows} | {
        (sex, year, REGISTRY_YEARS): (alive, lost)
        for sex, year, years, alive, lost in rows
        if years == year - first_year + 1
    }


@pytest.mark.parametrize(("years", "women"), [(5, 1_571), (10, 2_599), (20, 3_648)])
def test_sire_published_figures(projects, years, women):
    row = cell(projects["sire"], sex="female", index_date=date(2012, 12, 31), duration_years=years)
    assert (row["persons"], row["n_lost"], row["population"]) == (women, 0, 2_759_935.75)
    assert row["per_100k"] == pytest.approx(women / 27.5993575, rel=1e-12)


def test_passive_follow_up_is_not_read_as_loss(reference, tmp_path):
    cases = pl.read_csv(reference / "data/popEpi/sire.csv").with_columns(
        ex_date=pl.when(pl.col("status") > 0).then("ex_date")
    )
    changes = {"cases": {"path": "cases.csv"}}
    with pytest.raises(prevdb.InputError, match="follow_up"):
        sire_project(tmp_path, reference, changes, cases=cases).refresh()

    project = sire_project(
        tmp_path, reference, {**changes, "registry": {"follow_up": "presumed_alive"}}
    )
    project.refresh()
    row = cell(project, sex="female", index_date=date(2012, 12, 31), duration_years=5)
    assert (row["persons"], row["n_lost"]) == (1_571, 0)


def test_colon_with_losses_matches_r_survival(reference, tmp_path):
    expected = pl.read_csv(
        reference / "expected/prevalence_colon_with_losses.csv",
        try_parse_dates=True,
        infer_schema_length=None,
    )
    dates = {"prevalence": {"index_dates": expected["index_date"].unique().to_list()}}
    project = colon_with_losses_project(tmp_path, reference, dates)
    project.refresh()
    found = project.sql("FROM prevalence WHERE NOT is_total AND n_alive + n_lost > 0")
    keys = ["sex", "age_from", "index_date", "duration_years"]
    assert len(expected) == 318
    assert_frame_equal(
        found.select(expected.columns).sort(keys),
        expected.sort(keys),
        check_dtypes=False,
        rel_tol=0,
        abs_tol=1e-9,
    )


@pytest.mark.parametrize("dataset", ["sire", "colon", "melanoma"])
def test_known_alive_match_nordcan(reference, projects, dataset):
    table = pl.read_csv(
        reference / "expected/prevalence_basicepistats.csv", infer_schema_length=None
    ).filter(dataset=dataset)
    sexes = {"1": "female", "Female": "female", "Male": "male"}
    expected = {
        (sexes[sex], year, years): n
        for sex, year, years, n in table["sex", "observation_year", "duration", "N"].rows()
    }
    counts = counts_by_sex(projects[dataset], dataset)
    assert len(expected) >= 50
    assert {key: counts[key][0] for key in expected} == expected


@pytest.mark.parametrize(("dataset", "on_index_date"), [("sire", 2), ("colon", 0), ("melanoma", 0)])
def test_alive_and_lost_match_rprev(reference, projects, dataset, on_index_date):
    # rprev takes the lost as alive, and leaves out those diagnosed on the index date.
    table = pl.read_csv(reference / "expected/prevalence_rprev_counted.csv", try_parse_dates=True)
    expected = {
        ("both", day.year, years): n + on_index_date
        for day, years, n in table.filter(dataset=dataset)["index", "duration", "N"].rows()
    }
    counts = counts_by_sex(projects[dataset], dataset)
    assert len(expected) == 5
    assert {key: sum(counts[key]) for key in expected} == expected
