"""Which year's rate stands in where the life table has none."""

import duckdb
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from prevdb._database.definitions import definitions

YEARS = st.sets(st.integers(1990, 2030), max_size=8)


@pytest.fixture(scope="module")
def connection():
    with duckdb.connect() as connection:
        connection.execute("CREATE TABLE given AS SELECT 0 AS year")
        connection.execute(
            "CREATE VIEW life_tables AS SELECT year, 'male' AS sex, 'all' AS region, "
            "129 AS age, NULL::INTEGER AS age_to, year / 1e4 AS rate FROM given"
        )
        connection.execute(definitions()["life_table_rates"].sql)
        yield connection


@settings(max_examples=40, deadline=None, derandomize=True)
@given(years=YEARS, unusual=YEARS, reach=st.sampled_from([0, 5]))
@example(years={2004, 2008}, unusual=set(), reach=5)
@example(years={2009, 2010, 2011, 2019}, unusual={2010, 2019}, reach=5)
def test_the_nearest_usual_year_within_reach_stands_in(connection, years, unusual, reach):
    expected = []
    for year in range(2000, 2021):
        near = [own for own in sorted(years - unusual) if abs(own - year) <= reach]
        if year in years or near:
            source = year if year in years else min(near, key=lambda own: abs(own - year))
            expected += [(year, age, source, source / 1e4) for age in (129, 130)]
    connection.execute(
        "CREATE OR REPLACE TABLE given AS SELECT unnest(?::INT[]) AS year", [[*years]]
    )
    rates = f"life_table_rates(2000, 2020, {reach}, {sorted(unusual)})"
    query = f"SELECT year, age, source_year, rate FROM {rates} ORDER BY ALL"
    assert connection.execute(query).fetchall() == expected
