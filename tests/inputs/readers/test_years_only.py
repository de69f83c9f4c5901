"""Listings that give a year of diagnosis and whole months of survival."""

import numpy as np
import polars as pl
import pytest

from prevdb._init.project import start_project
from tests.inputs.readers.reading import read
from tests.support import refreshed


@pytest.fixture(scope="module")
def listing():
    """A synthetic cancer with a median survival of a year, followed without loss to 2020-12-31."""
    random = np.random.default_rng(1)
    diagnosis = np.datetime64("2010-01-01") + random.integers(0, 4018, 40_000)
    days = random.weibull(0.7, len(diagnosis)) / np.log(2) ** (1 / 0.7) * 365.25
    death = diagnosis + days.astype(int)
    end = np.datetime64("2020-12-31")
    exit_ = np.minimum(death, end)
    return pl.DataFrame(
        {
            "sex": "female",
            "age_at_diagnosis": 60,
            "diagnosis_year": pl.Series(diagnosis).dt.year(),
            "last_contact_year": pl.Series(exit_).dt.year(),
            "survival_months": ((exit_ - diagnosis).astype(int) / 30.4375).astype(int),
            "vital_status": np.where(death <= end, "dead", "alive"),
        }
    )


@pytest.mark.parametrize(
    ("follow_up", "least", "most"), [("active", 0.85, 0.95), ("presumed_alive", 1, 1)]
)
def test_the_last_year_is_right_or_warned_of(tmp_path, listing, follow_up, least, most):
    settings = {
        "registry": {"first_year": 2010, "last_year": 2020, "follow_up": follow_up},
        "prevalence": {"durations": [1], "index_dates": [np.datetime64("2020-12-31").item()]},
    }
    project = refreshed(tmp_path, settings, cases=listing)
    counted = project.sql("SELECT persons FROM prevalence WHERE sex = 'both' AND age_group = 'all'")
    truth = listing.filter(diagnosis_year=2020, vital_status="alive").height
    assert least <= counted.item() / truth <= most
    warned = project.sql("FROM warnings WHERE message LIKE 'Only the year of diagnosis%'")
    assert warned.height == (follow_up == "active")


def test_a_further_year_of_follow_up_needs_no_warning(tmp_path, listing):
    registry = {"last_year": 2019, "follow_up_end": np.datetime64("2020-12-31").item()}
    result = read(tmp_path, table=listing.head(50), settings={"registry": registry})
    assert "Only the year" not in result.warnings


def test_init_offers_the_remedy(tmp_path, listing):
    listing.head(200).write_csv(tmp_path / "a.csv")
    draft = start_project(tmp_path, {"cases": tmp_path / "a.csv"})
    assert any("Only the year of diagnosis" in note for note in draft.to_confirm)
    assert '# follow_up = "presumed_alive"' in draft.text()
