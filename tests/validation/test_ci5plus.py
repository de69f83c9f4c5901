"""The incidence forecast's limits on real series, from three of the study's nine origins."""

import numpy as np
import polars as pl
import pytest

from benchmarks.validation import ci5plus


@pytest.fixture(scope="module")
def forecasts(reference):
    return ci5plus.forecasts(reference, (1995, 2003, 2011))


@pytest.mark.parametrize("constants", ["others", "shipped"])
def test_the_limits_hold(forecasts, constants):
    if constants == "others":
        judged = ci5plus.judged(forecasts)
    else:
        judged = forecasts.with_columns(log_sd="shipped_log_sd")
    rows = {(row.series, row.years_ahead): row for row in ci5plus.table(judged)}
    for ahead in ci5plus.HORIZONS:
        assert 92 <= rows["All", ahead].coverage <= 97
    assert min(row.coverage for row in rows.values()) >= 88
    assert rows["Over 500", 6].half_width < 28


def test_the_study_judges_the_limits_that_are_shipped(forecasts):
    found = ci5plus.log_sd(forecasts, ci5plus.CALIBRATED)
    np.testing.assert_allclose(found, forecasts["shipped_log_sd"])


def test_a_population_has_no_say_in_its_own_limits(forecasts):
    is_own = pl.col("population") == "Norway"
    two = forecasts.filter(is_own | (pl.col("population") == "Estonia"))
    doubled = two.with_columns(pl.col("realised") * pl.when(is_own).then(2).otherwise(1))
    before, after = (ci5plus.judged(rows).select("population", "log_sd") for rows in (two, doubled))
    assert before.filter(is_own).equals(after.filter(is_own))
    assert not before.equals(after)
