"""A small project's dates are counted together, and a large one's one by one."""

import pytest

import prevdb
from prevdb._analyses.prevalence import count
from prevdb._synthetic import Scenario, built_in_sites, write_inputs

SETTINGS = """\
registry = {{ first_year = 2001, last_year = 2020, follow_up = "active" }}
cases.path = "cases.csv"
population.path = "population.csv"
regions.path = "regions.csv"
prevalence.index_dates = [2009-12-31, 2012-02-29, 2016-06-30, 2020-12-31]
prevalence.lost_to_follow_up = "{lost}"
"""


@pytest.mark.parametrize("lost", ["kaplan_meier", "flexible"])
def test_both_ways_give_the_same_digits(tmp_path, monkeypatch, lost):
    write_inputs(Scenario(cases=3000, sites=built_in_sites("breast", "lung")), tmp_path, "csv")
    (tmp_path / "prevdb.toml").write_text(SETTINGS.format(lost=lost))
    project, results = prevdb.Project(tmp_path), []
    views = ("prevalence", "internal.prevalence_cells", "internal.standardised_prevalence")
    for most in (10**9, 0):
        monkeypatch.setattr(count, "_FEW_EPISODES", most)
        project.refresh(force=True)
        results.append([project.sql(f"FROM {view} ORDER BY ALL") for view in views])
    assert results[0][0]["n_lost_alive"].sum() > 0
    assert all(together.equals(apart) for together, apart in zip(*results, strict=True))
