"""The F quantile in SQL against scipy, and how often the limits made from it cover the truth."""

from itertools import product

import duckdb
import numpy as np
import polars as pl
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from prevdb._database.definitions import definitions
from tests.rates import oracle

MACROS = ["beta_fraction", "f_quantile_step", "f_quantile", "ratio_lower_limit"]
REPLICATES = 2_000


@pytest.fixture(scope="module")
def db():
    with duckdb.connect() as connection:
        connection.execute("CREATE SCHEMA internal")
        for name in MACROS:
            connection.execute(definitions()[f"internal.{name}"].sql)
        yield connection


def test_the_f_quantile_over_its_whole_range(db):
    shapes = [1, 1.01, 1.5, 3.3, 7, 20, 55.5, 300, 5e3, 1e5, 2e6]
    grid = product([5e-5, 0.005, 0.025, 0.25], shapes, [0.003, 0.05, 0.2, 0.6, *shapes])
    p, a, b = np.array(list(grid)).T
    db.register("grid", pl.DataFrame({"p": p, "z": stats.norm.ppf(p), "a": a, "b": b}))
    found = db.sql("SELECT internal.f_quantile(p, z, a, b) FROM grid").pl().to_series()
    # Compared as probabilities, since scipy's own quantile is less exact for large shapes.
    assert_allclose(stats.f.cdf(found, 2 * a, 2 * b), p, rtol=1e-6)


@pytest.mark.parametrize(
    ("interval", "expected_cases", "is_overlapping", "most"),
    [
        ("fay_feuer", 4, False, 1),
        ("tiwari", 4, False, 1),
        ("fay_feuer", 2_000, False, 0.965),
        ("tiwari", 2_000, True, 1),
    ],
)
def test_the_limits_cover_the_true_ratio(db, interval, expected_cases, is_overlapping, most):
    generator = np.random.default_rng(1)
    weights, risks = np.array([5, 3, 2, 1]), np.array([1, 4, 15, 30])
    people = np.array([[9, 5, 2, 0.5], [8, 9, 12, 10]])
    means = np.array([1.5 * risks * people[0], risks * people[1]])
    means *= expected_cases / means[0].sum()
    counts = generator.poisson(means, (REPLICATES, 2, 4))
    if is_overlapping:
        people, means, counts = people.cumsum(0), means.cumsum(0), counts.cumsum(1)
    true_rates = (means / people) @ weights
    sides = {
        name: [oracle.rate(weights, own, people[i], interval)._asdict() for own in counts[:, i]]
        for i, name in enumerate(["one", "other"])
    }
    db.register("draws", pl.DataFrame(sides))
    [(covered,)] = db.execute(
        """
        SELECT avg((
            internal.ratio_lower_limit(one, other, level) <= $truth
            AND internal.ratio_lower_limit(other, one, level) <= 1 / $truth
        )::INTEGER)
        FROM draws, (SELECT 0.95 AS confidence, 1.959964 AS normal_quantile) AS level
        """,
        {"truth": true_rates[0] / true_rates[1]},
    ).fetchall()
    # Three standard errors of the simulation are 0.015.
    assert 0.935 <= covered <= most
