"""A small seeded run of the one estimate's studies."""

import polars as pl
import pytest

from benchmarks.validation import countries, finland


@pytest.fixture(scope="module")
def finnish(reference):
    return finland.study(reference)


def test_real_registries_are_extended_from_their_later_half(finnish):
    *rows, mean, rms = finnish
    assert len(rows) >= 5
    assert abs(mean.earlier) <= 3
    assert rms.earlier <= 4.5
    assert all(row.earlier_holds for row in rows)


def test_the_first_projected_year_has_no_step(finnish):
    assert finnish[-1].next_year <= 3


def test_the_back_test_is_what_a_file_without_the_early_years_gives(reference, finnish):
    sire = next(finland.sources(reference))
    persons = finland.results(
        reference,
        sire._replace(first_year=2003),
        "SELECT persons FROM estimated_prevalence WHERE index_date = '2012-12-31' AND site = 'all'"
        " AND duration_years = 20 AND sex = 'female' AND age_group = 'all'",
        duration=20,
    ).item()
    alive = sire.cases.filter(pl.col("vital_status") == "alive").height
    assert 100 * (persons / alive - 1) == pytest.approx(finnish[0].earlier, abs=0.1)


def test_countries_that_need_every_correction():
    rows = countries.study(2)
    assert len(rows) == 24
    for row in rows:
        # Two countries are too few for the bounds themselves, which chance would then cross.
        assert abs(row.bias) <= 1.5 * countries.BOUNDS[row.site][row.year > 2020], row
        assert row.reach < 30, row
    assert sum(row.coverage for row in rows) / len(rows) >= 93


def test_each_missed_target_is_named():
    met = countries.Row("", "lung", 2026, None, 1000, -5, 5.5, 93, 29)
    missed = met._replace(year=2020, coverage=92, reach=31)
    assert countries.misses([met, missed]) == [
        f"{name} of lung, 2020, ever" for name in ("bias", "RMS", "coverage", "upper limit")
    ]
