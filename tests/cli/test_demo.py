import shutil

import pytest

import prevdb
from prevdb._synthetic.demo import HEADLINE, SCENARIO, THINGS_TO_TRY, write_demo
from tests.commands import run


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


def test_the_demo_is_a_clean_registry_of_about_60000_cases(demo):
    assert 55_000 < demo.sql("SELECT count(*) FROM cases").item() < 65_000
    assert demo.sql("FROM rejected_rows").is_empty()
    assert "synthetic" in (demo.folder / "prevdb.toml").read_text()


def test_the_headline_sets_the_truth_beside_the_estimate(demo, tmp_path):
    headline = demo.sql(HEADLINE, {"truth": write_demo(tmp_path)})
    assert headline.select("site", "year", "duration").rows()[:5] == [
        ("all", 2020, "5 years"),
        ("all", 2020, "ever"),
        ("all", 2026, "5 years"),
        ("all", 2026, "ever"),
        ("breast", 2020, "5 years"),
    ]
    assert headline.height == 4 + len(SCENARIO.sites)
    assert headline.null_count().sum_horizontal().item() == 0
    for row in headline.head(4).to_dicts():
        assert row["registered"] < row["lower"] < row["truth"] < row["upper"]


def test_the_summary_of_a_refresh_has_the_last_date_and_the_horizon(demo, tmp_path):
    headlines = prevdb.Project(shutil.copytree(demo.folder, tmp_path / "copy")).refresh().headlines
    assert [(h.index_date.year, h.duration_years, h.basis) for h in headlines] == [
        (2020, 5, "estimated"),
        (2020, None, "estimated"),
        (2026, 5, "projected"),
        (2026, None, "projected"),
    ]
    in_view = demo.sql(
        "SELECT persons, persons_lower, persons_upper FROM estimated_prevalence "
        "WHERE index_date = '2020-12-31' AND duration = 'ever' AND site = 'all' "
        "AND sex = 'both' AND area = 'all' AND age_group = 'all'"
    )
    ever = headlines[1]
    assert (ever.persons, ever.persons_lower, ever.persons_upper) == in_view.row(0)


@pytest.mark.parametrize("purpose", THINGS_TO_TRY)
def test_each_suggestion_works_and_is_safe_in_double_quotes(demo, purpose):
    query = THINGS_TO_TRY[purpose]
    assert demo.sql(query).height > 1
    assert not set(query) & set('"$`\\!%\n')


def test_an_earlier_demo_is_written_again(demo, tmp_path):
    copy = shutil.copytree(demo.folder, tmp_path / "copy")
    (copy / "cases.csv").unlink()
    write_demo(copy)
    assert contents(copy) == contents(demo.folder)


@pytest.mark.parametrize("name", ["cases.csv", "prevdb.toml", "notes.txt"])
def test_a_demo_with_someones_work_in_it_is_left_alone(demo, tmp_path, name):
    copy = shutil.copytree(demo.folder, tmp_path / "copy")
    (copy / name).write_text("my work")
    before = contents(copy)
    with pytest.raises(prevdb.InputError, match=name):
        write_demo(copy)
    assert contents(copy) == before


def test_the_default_folder_is_refused_if_it_holds_another_database(tmp_path):
    folder = tmp_path / "prevdb-demo"
    folder.mkdir()
    (folder / "registry.duckdb").write_text("real results")
    result = run("demo", cwd=tmp_path)
    assert result.returncode == 2
    assert "Name a new folder" in result.stderr
    assert contents(folder) == {"registry.duckdb": b"real results"}


def test_the_national_figures_compared_between_refreshes_are_those_of_the_view(demo):
    columns = "SELECT index_date, duration_years, site, persons, per_100k"
    compared = demo.sql(
        f"{columns} FROM internal.headlines "
        "WHERE measure = 'national_prevalence' AND NOT is_previous ORDER BY ALL"
    )
    shown = demo.sql(
        f"{columns} FROM national_prevalence "
        "WHERE area = 'all' AND sex = 'both' AND age_group = 'all' ORDER BY ALL"
    )
    assert "prostate" in shown["site"]
    assert compared.equals(shown)
