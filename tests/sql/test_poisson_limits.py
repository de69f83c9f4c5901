import duckdb
import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from prevdb._database.definitions import read_by, stored_in_order

UNDERFLOW = 1e-300


@pytest.fixture(scope="module")
def db():
    with duckdb.connect() as connection:
        connection.execute("CREATE SCHEMA internal")
        needed = read_by("SELECT poisson_lower(1), poisson_upper(1)")
        for definition in stored_in_order():
            if definition.name in needed:
                connection.execute(definition.sql)
        yield connection


def chi_square_limits(n, confidence=0.95):
    tail = (1 - confidence) / 2
    lower = np.where(n == 0, 0, stats.chi2.ppf(tail, 2 * n) / 2)
    return lower, stats.chi2.ppf(1 - tail, 2 * (n + 1)) / 2


def evaluate(db, expressions, **columns):
    db.register("given", pl.DataFrame(columns))
    return db.sql(f"SELECT {expressions} FROM given").pl().to_numpy().T


def test_limits_with_a_closed_form(db):
    # Shape 1 is the exponential distribution, whose p quantile is -ln(1 - p).
    (row,) = db.sql("SELECT poisson_lower(0), poisson_upper(0), poisson_lower(1)").fetchall()
    assert_allclose(row, [0, -np.log(0.025), -np.log(0.975)], rtol=1e-10)


@pytest.mark.parametrize("confidence", [0.01, 0.5, 0.8, 0.9, 0.95, 0.99, 0.999, 0.9999])
def test_limits_match_scipy(db, confidence):
    n = np.r_[0, np.geomspace(1e-6, 1e7, 1000), np.arange(0.02, 40, 0.02)]
    limits = evaluate(
        db,
        f"poisson_lower(n, confidence := {confidence}), "
        f"poisson_upper(n, confidence := {confidence})",
        n=n,
    )
    assert_allclose(limits, chi_square_limits(n, confidence), rtol=1e-10, atol=UNDERFLOW)


def test_gamma_quantile_matches_scipy_in_both_tails_of_any_shape(db):
    tails = np.geomspace(1e-12, 0.5, 40)
    p, shape = (
        a.ravel() for a in np.meshgrid(np.r_[tails, 1 - tails], np.geomspace(0.01, 1e4, 90))
    )
    (quantile,) = evaluate(db, "internal.gamma_quantile(p, shape)", p=p, shape=shape)
    assert_allclose(quantile, stats.gamma.ppf(p, shape), rtol=1e-10, atol=UNDERFLOW)


def test_normal_quantile_matches_scipy(db):
    p = np.r_[np.geomspace(1e-300, 0.01, 300), np.linspace(0.01, 0.99, 100), 1 - 1e-15]
    (z,) = evaluate(db, "internal.normal_quantile(p)", p=p)
    assert_allclose(z, stats.norm.ppf(p), rtol=1e-13)


@settings(max_examples=15)
@given(st.lists(st.tuples(st.floats(0, 1e7), st.floats(0.5, 0.9999)), min_size=1))
def test_limits_enclose_the_count(db, cases):
    n, level = np.array(cases).T
    lower, upper = evaluate(
        db,
        "poisson_lower(n, confidence := level), poisson_upper(n, confidence := level)",
        n=n,
        level=level,
    )
    assert np.all((lower >= 0) & (lower <= n) & (n < upper))


@pytest.mark.parametrize("kind", ["TINYINT", "UBIGINT", "HUGEINT", "DECIMAL(4, 1)", "DOUBLE"])
def test_any_numeric_type(db, kind):
    (row,) = db.sql(f"SELECT poisson_lower(127::{kind}), poisson_upper(127::{kind})").fetchall()
    assert_allclose(row, chi_square_limits(127), rtol=1e-10)


def test_null_gives_null(db):
    query = "SELECT poisson_lower(NULL), poisson_upper(NULL), poisson_lower(0, confidence := NULL)"
    assert db.sql(query).fetchall() == [(None, None, None)]


@pytest.mark.parametrize("macro", ["poisson_lower", "poisson_upper"])
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("-0.5", "count of 0 or more, not -0.5"),
        ("3, confidence := 95", "between 0 and 1, such as 0.95, not 95"),
        ("0, confidence := 1", "between 0 and 1"),
        ("3, confidence := 0", "between 0 and 1"),
    ],
)
def test_bad_arguments_are_refused(db, macro, arguments, message):
    with pytest.raises(duckdb.Error, match=message):
        db.sql(f"SELECT {macro}({arguments})").fetchall()


def test_aggregates_and_aliases(db):
    rows = db.sql("""
        SELECT sum(weight) AS persons, poisson_lower(persons) AS low, poisson_upper(sum(weight)),
            low / 10
        FROM (VALUES ('female', 1), ('female', 1.5), ('male', 40)) AS cases(sex, weight)
        GROUP BY sex ORDER BY sex
    """).fetchall()
    persons = np.array([2.5, 40])
    lower, upper = chi_square_limits(persons)
    assert_allclose(np.array(rows, float).T, [persons, lower, upper, lower / 10], rtol=1e-10)


def test_columns_named_like_the_macros_own_variables(db):
    names = "n confidence p shape a z x e internal _n _level _p _given _a _e _x _r _k _root _rest"
    columns = {name: [3.0] for name in names.split()}
    limits = evaluate(db, "poisson_lower(_a + _x), poisson_upper(confidence + p)", **columns)
    assert_allclose(limits.ravel(), chi_square_limits(6), rtol=1e-10)
