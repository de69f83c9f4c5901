"""Under hiding the report works out only part of the marks, yet must show what a publication does."""

from dataclasses import asdict

import numpy as np
import polars as pl
import pytest

from prevdb._analyses import ANALYSES
from prevdb._outputs.disclosure.rules import published_views
from prevdb._outputs.disclosure.suppression import Suppression
from prevdb._outputs.report import contents
from prevdb._outputs.results import live_results
from tests.support import refreshed

REGIONS = pl.DataFrame(
    {"region": list("abcde"), "area": list("xxyyy"), "first_year": [2016] * 4 + [None]}
)


def read(project, monkeypatch):
    """Return the report's contents, and whether it chose among the cells of single regions."""
    details, hidden = [], Suppression.hidden

    def watched(table):
        details.append(len(table._linked._detail))
        return hidden(table)

    monkeypatch.setattr(Suppression, "hidden", watched)
    results = live_results(project.folder)
    with results.open() as connection:
        return asdict(contents.read_report(connection, results, ANALYSES)), any(details)


def read_from(publication, project, monkeypatch):
    def use_publication(session, *_, **__):
        session.run(f"ATTACH '{publication}' AS shown (READ_ONLY)")
        for name in published_views(ANALYSES):
            session.run(f"CREATE TEMP VIEW published_{name} AS FROM shown.{name}")

    monkeypatch.setattr(contents, "protect", use_publication)
    return read(project, monkeypatch)[0]


def in_order(rows):
    """Level rows may come either way, and so may the last digits of a sum."""
    return sorted(
        repr([f"{value:.9g}" if isinstance(value, float) else value for value in row.values()])
        for row in rows
    )


def assert_same(report, expected):
    for site, other in zip(report["sites"], expected["sites"], strict=True):
        for name, rows in site["tables"].items():
            assert in_order(rows) == in_order(other["tables"][name]), name
    assert (report["tables"], report["warnings"]) == (expected["tables"], expected["warnings"])


def test_the_report_has_the_publications_figures_without_most_of_its_work(
    registry, published, monkeypatch
):
    report, took_detail = read(registry, monkeypatch)
    assert_same(report, read_from(published, registry, monkeypatch))
    assert any(row["is_hidden"] for site in report["sites"] for row in site["by_age"])
    assert not took_detail


@pytest.mark.parametrize("has_population", [True, False])
def test_it_agrees_where_a_shown_total_holds_only_cells_that_protect_others(
    tmp_path, monkeypatch, has_population
):
    """In each site, one region has 2 young men. So older men are hidden too, in some regions only."""
    draw = np.random.default_rng(1)
    cells = [
        {"site": site, "region": region, "sex": sex, "birth_date": f"{born}-03-01"}
        for site in "abcd"
        for region in "abcd"
        for sex in ("male", "female")
        for born in (1930, 1950, 1990)
        for _ in range(2 if (region, sex, born) == (site, "male", 1990) else draw.integers(6, 30))
    ]
    inputs = {
        "cases": pl.DataFrame(cells).with_columns(
            diagnosis_date=pl.lit("2019-05-01"),
            last_contact_date=pl.lit("2020-12-31"),
            vital_status=pl.lit("alive"),
        ),
        "regions": REGIONS,
    }
    if has_population:
        inputs["population"] = [
            {"year": year, "region": region, "sex": sex, "age": age, "population": 9_000 + 77 * i}
            for year in range(2016, 2022)
            for i, region in enumerate("abcde")
            for sex in ("male", "female")
            for age in ("0-49", "50-79", "80+")
        ]
    settings = {
        "registry": {"first_year": 2016, "last_year": 2020},
        "sites": {"grouping": "as_given"},
        "results": {"age_groups": [0, 50, 80], "standards": []},
        "prevalence": {"index_dates": ["2020-12-31"], "durations": [5]},
    }
    project = refreshed(tmp_path / "project", settings, **inputs)
    project.publish(tmp_path / "shown.duckdb")
    report, took_detail = read(project, monkeypatch)
    assert took_detail == has_population
    assert_same(report, read_from(tmp_path / "shown.duckdb", project, monkeypatch))
    assert all(site["by_age"] for site in report["sites"])
