"""The phases against a plain count, against the year of follow-up taken away, and against a truth."""

from datetime import date

import polars as pl
import pytest

from prevdb._database import date_spans
from tests.phase import simulated
from tests.reference_projects import colon_with_losses_project, sire_project
from tests.support import refreshed

TOTALS = "FROM prevalence_by_phase WHERE sex = 'both' AND age_group = 'all' AND duration_years = 10"


def phases(build, folder, reference, years, **registry):
    changes = {
        "phase_of_care": {},
        "registry": registry,
        "prevalence": {"index_dates": [date(year, 12, 31) for year in years], "durations": [10]},
    }
    project = build(folder, reference, changes)
    project.refresh()
    return project.sql(TOTALS)


@pytest.fixture(scope="module")
def sire(reference, tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(date_spans, "_ROWS_AT_ONCE", 1)  # a date at a time, as in a large registry
        return phases(sire_project, tmp_path_factory.mktemp("sire"), reference, [2002, 2011])


def test_the_counts_of_sire(sire, reference):
    expected = pl.read_csv(reference / "expected/phase_of_care_sire.csv", try_parse_dates=True)
    ours = sire.pivot("phase", index="index_date", values="persons").sort("index_date")
    columns = "index_date", "initial", "continuing", "end_of_life"
    assert ours.select(columns).rows() == expected.select(columns).rows()
    assert set(sire["basis"]) == {"counted"}


def assert_within_two_errors(modelled, counted):
    pairs = modelled.join(counted, ["index_date", "phase"], suffix="_counted")
    assert pairs.select("basis", "basis_counted").rows() == [("modelled", "counted")] * 3
    assert ((pairs["persons"] - pairs["persons_counted"]).abs() < 2 * pairs["persons_se"]).all()


def test_sire_without_its_last_year(sire, reference, tmp_path):
    assert_within_two_errors(
        phases(sire_project, tmp_path, reference, [2011], last_year=2011), sire
    )


def test_colon_with_losses_without_its_last_year(reference, tmp_path):
    build, end = colon_with_losses_project, date(1994, 12, 31)
    assert_within_two_errors(
        phases(build, tmp_path / "without", reference, [1994], follow_up_end=end),
        phases(build, tmp_path / "with", reference, [1994]),
    )


def test_each_phase_is_within_3_percent_of_a_simulated_truth(tmp_path):
    lives = simulated.lives(400_000, seed=1)
    project = refreshed(tmp_path, simulated.SETTINGS, cases=simulated.registered(lives))
    for year, basis in {2019: "counted", 2020: "modelled"}.items():
        ours = project.sql(f"{TOTALS} AND year(index_date) = {year} AND basis = '{basis}'")
        pairs = ours.join(simulated.true_phases(lives, year), ["category", "phase"])
        assert len(pairs) == 9
        for row in pairs.rows(named=True):
            # Chance alone moves the deaths of one stage by about 1.5%.
            chance = 0 if row["category"] == "all" else 2 * row["truth"] ** -0.5
            assert row["persons"] == pytest.approx(row["truth"], rel=0.03 + chance), row
