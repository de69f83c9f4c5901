"""Neither the number of threads nor the order of the file changes a digit of a fitted figure."""

from datetime import date

import pytest
from polars.testing import assert_frame_equal

from prevdb import _workers
from prevdb._synthetic import Scenario, built_in_sites, simulate
from tests.support import refreshed

SETTINGS = {
    "registry": {"first_year": 2001, "last_year": 2020, "follow_up": "active"},
    "results": {"standards": [], "age_groups": [0, 60]},
    "prevalence": {
        "index_dates": [date(2019, 12, 31), date(2020, 12, 31)],
        "durations": [5],
        "lost_to_follow_up": "flexible",
        "bootstrap": 5,
    },
    "complete_prevalence": {"bootstrap": 6},
    "projection": {"until": 2022},
    "delay": {},
    "net_survival": {"cohorts": []},
    "phase_of_care": {},
}
NOT_RESULTS = {"refreshes", "cases", "input_files"}


@pytest.fixture(scope="module")
def projects(tmp_path_factory):
    sites = built_in_sites("colon")
    registry = simulate(Scenario(cases=3000, sites=sites, late_reports=True))
    tables = {name: getattr(registry, name) for name in ("population", "life_table", "regions")}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_workers, "_FEWEST_BYTES", 0)
        return [
            refreshed(
                tmp_path_factory.mktemp("threads"),
                SETTINGS | {"resources": {"threads": threads}},
                cases=cases,
                **tables,
            )
            for threads, cases in [(1, registry.cases), (4, registry.cases.reverse())]
        ]


def test_every_kind_of_model_and_resample_is_at_stake(projects):
    kinds = projects[1].sql("SELECT DISTINCT kind FROM model_parameters")["kind"]
    assert set(kinds) >= {"incidence", "cure", "flexible_survival", "period_survival", "delay"}
    assert projects[1].sql("SELECT max(persons_se_bootstrap) FROM complete_prevalence").item() > 0


def test_every_view_is_the_same_to_the_last_digit(projects):
    with projects[0].connect() as one, projects[1].connect() as four:
        names = one.sql(
            "SELECT table_name FROM information_schema.tables WHERE table_schema = 'main'"
        )
        for name in sorted({name for (name,) in names.fetchall()} - NOT_RESULTS):
            frames = [each.sql(f"FROM {name} ORDER BY ALL").pl() for each in (one, four)]
            try:
                assert_frame_equal(*frames, check_exact=True)
            except AssertionError as error:
                error.add_note(f"in {name}")
                raise
