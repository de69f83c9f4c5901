"""The whole years between dates, in SQL and in Python."""

from datetime import date

import duckdb
import pytest

from prevdb._database.definitions import definitions
from prevdb._database.ymd import years_before, ymd


@pytest.fixture(scope="module")
def connection():
    with duckdb.connect() as connection:
        connection.execute("CREATE SCHEMA internal")
        for name in ("ymd", "year_of", "years_before", "completed_years"):
            connection.execute(definitions()[f"internal.{name}"].sql)
        yield connection


@pytest.mark.parametrize(
    ("birth", "day", "age"),
    [
        (date(1950, 6, 15), date(1950, 6, 15), 0),
        (date(1950, 6, 15), date(2010, 6, 14), 59),
        (date(1950, 6, 15), date(2010, 6, 15), 60),
        (date(1950, 12, 31), date(2011, 1, 1), 60),
        (date(2000, 2, 29), date(2001, 2, 28), 0),
        (date(2000, 2, 29), date(2001, 3, 1), 1),
        (date(2001, 3, 1), date(2004, 2, 29), 2),
    ],
)
def test_a_year_is_completed_on_the_birthday(connection, birth, day, age):
    in_sql = connection.execute(
        "SELECT internal.completed_years(born, asked), internal.year_of(asked), "
        "internal.years_before(asked, $age + 1) < born AND born <= internal.years_before(asked, $age) "
        "FROM (SELECT internal.ymd($birth) AS born, internal.ymd($day) AS asked)",
        {"birth": birth, "day": day, "age": age},
    ).fetchone()
    assert in_sql == (age, day.year, True)

    assert years_before(ymd(day), age + 1) < ymd(birth) <= years_before(ymd(day), age)
