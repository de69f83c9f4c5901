"""A small seeded run of benchmarks/validate.py, where each model holds."""

import math

import polars as pl
import pytest
from scipy.stats import binom, chi2

from benchmarks.validation import clegg, counted, modelled
from benchmarks.validation.scores import markdown, score

N = 30
# What 30 true 95% intervals, and a true SE, would pass 999 times in 1,000.
LEAST_COVERAGE = 100 * binom.ppf(0.001, N, 0.95) / N
LEAST_SPREAD, MOST_SPREAD = (chi2.ppf([0.0005, 0.9995], N - 1) / (N - 1)) ** 0.5


def assert_valid(row):
    assert row.missing == 0, row
    assert row.coverage >= LEAST_COVERAGE, row
    assert abs(row.bias) <= 3.3 * row.bias_error, row
    assert LEAST_SPREAD < row.empirical_se / row.mean_se < MOST_SPREAD, row


def by_figure(rows):
    return {row.figure: row for row in rows}


def test_scores_by_hand():
    rows = pl.DataFrame(
        [(9, 1, 7, 11, 6), (12, 2, 9, 13, 12), (15, 3, 11, 19, 12), (None, None, None, None, 10)],
        ["estimate", "se", "lower", "upper", "realised"],
        orient="row",
    )
    estimate, prediction = score("s", "f", rows), score("s", "f", rows, is_prediction=True)
    assert estimate[2:] == pytest.approx((10, 20, 10, 3, 2, 50, 1))
    assert (prediction.empirical_se, prediction.coverage) == pytest.approx((math.sqrt(3), 50))
    assert markdown(estimate.HEADER, [estimate.cells()]).endswith(
        "| s | f | 10.0 | +20.0 ± 10.0 | 3.00 | 2.00 | 50.0 | 1 |"
    )


def test_poisson_and_gail_errors_are_those_of_resamples():
    (row,) = clegg.study(N, [("breast", 300)], [0.3])
    assert row.n_lost > 50
    assert min(row.gail_coverage, row.poisson_coverage) >= LEAST_COVERAGE
    assert LEAST_SPREAD < row.empirical_se / row.poisson_se < MOST_SPREAD
    assert row.gail_se == pytest.approx(row.poisson_se, rel=0.05)


def test_national_estimates_cover():
    for row in counted.national(N, ["Holds"]):
        assert_valid(row)


def test_standardised_rates_cover_once_adjusted_for_delay():
    rows = by_figure(counted.delay(N, [2_000]))
    unadjusted = rows.pop("Rate, 2020, unadjusted")
    assert unadjusted.bias == pytest.approx(-12, abs=3.3 * unadjusted.bias_error)
    assert unadjusted.coverage < LEAST_COVERAGE
    for row in rows.values():
        assert_valid(row)


def test_complete_prevalence_covers_by_equation_8():
    rows = by_figure(modelled.complete(N, ["Holds, classes to 100+"]))
    assert_valid(rows["All ages, equation 8"])
    assert rows["All ages, equation 12"].mean_se < 0.9 * rows["All ages, equation 8"].mean_se


def test_projections_cover():
    rows = by_figure(modelled.projection(N, ["Holds, rising"]))
    assert_valid(rows["Cases, 2026"])
    assert_valid(rows["5-year prevalence, 2026"])
