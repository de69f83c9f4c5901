"""Work that is too large is refused before it is begun, and what a registry brings is not."""

from datetime import date, timedelta

import pytest

import prevdb
from tests.support import merged, write_project

SETTINGS = {
    "registry": {"first_year": 1981, "last_year": 2020, "follow_up": "active"},
    "sites": {"grouping": "as_given"},
}
BY_CLINIC = {"results": {"breakdowns": ["clinic"]}}


def project_of(folder, settings, regions=1, sites=1, clinics=1):
    cases = [
        {
            "person_id": i,
            "sex": ("male", "female")[i % 2],
            "birth_date": "1950-01-01",
            "diagnosis_date": f"{2020 - i % 40}-03-04",
            "last_contact_date": "2020-12-31",
            "vital_status": "alive",
            "site": f"site {i % sites}",
            "region": f"region {i % regions}",
            "clinic": f"clinic {i % clinics}",
        }
        for i in range(max(regions, sites, clinics, 40))
    ]
    return write_project(folder, merged(SETTINGS, settings), cases=cases)


def dates(n, step=365):
    return [date(2020, 12, 31) - timedelta(days=step * i) for i in range(n)]


@pytest.mark.parametrize(
    ("settings", "labels", "blamed"),
    [
        (BY_CLINIC, {"clinics": 500, "sites": 30, "regions": 3}, "column 'clinic' (500 values)"),
        ({"prevalence": {"index_dates": dates(501, 1)}}, {}, "[prevalence] index_dates"),
        (
            {"prevalence": {"durations": list(range(1, 151))}},
            {"regions": 100, "sites": 90},
            "[prevalence] durations",
        ),
        (
            {"results": {"age_groups": list(range(120))}},
            {"regions": 100, "sites": 50},
            "[results] age_groups",
        ),
        ({}, {"regions": 3000, "sites": 10}, "the region column"),
        ({}, {"sites": 1001}, "column 'site'"),
        ({"prevalence": {"bootstrap": 100_000}}, {"sites": 30}, "[prevalence] bootstrap"),
    ],
)
def test_check_names_what_makes_too_many_cells(tmp_path, settings, labels, blamed):
    [error] = project_of(tmp_path, settings, **labels).check().errors
    assert blamed in error
    assert "limit_factor" in error


def test_a_large_registry_is_within_the_limits(tmp_path):
    settings = {"prevalence": {"index_dates": dates(30)}}
    assert project_of(tmp_path, settings, regions=100, sites=30).check().errors == ()


def test_outputs_refuse_sooner_than_a_refresh_and_the_factor_moves_both(tmp_path):
    def with_factor(factor):
        settings = {"prevalence": {"index_dates": dates(1)}, "resources": {"limit_factor": factor}}
        return project_of(tmp_path, merged(settings, BY_CLINIC), clinics=9)

    # 3 sexes, 2 regions, 2 sites and 10 categories with their totals, 19 ages, 4 durations, 4 bands.
    project = with_factor(0.003)
    project.refresh()
    assert project.sql("SELECT count(*) FROM internal.prevalence_cells").item() == 18_240
    for output in (project.report, lambda: project.publish(tmp_path / "out.duckdb")):
        with pytest.raises(prevdb.InputError, match=r"18,240 cells to protect.*'clinic'"):
            output()
    assert not list(tmp_path.glob("out*"))
    assert with_factor(0.01).report().exists()
    with pytest.raises(prevdb.InputError, match="and the limit is"):
        with_factor(0.0004).refresh(force=True)
