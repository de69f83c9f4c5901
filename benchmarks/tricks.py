"""Times each trick in the counting against its plain form, in CPU seconds on one thread.

Both forms must give the same answer. A trick is worth keeping if the plain form takes at least
half as long again.
"""

import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import duckdb
import numpy as np
from measure import machine, options

from prevdb._database.definitions import stored_in_order
from prevdb._database.session import Session
from prevdb._inputs.cases.repeats import mark_repeats
from prevdb._stats.gail import _DAY_BITS, _DAYS_SHIFT, _pack

Form = Callable[[], Any]

# Synthetic cases over 20 years. One person in ten has two rows.
CASES = """
CREATE TABLE checked_cases AS
SELECT (i + 1)::INTEGER AS row_id,
    'P' || (hash(CASE WHEN i % 11 = 1 THEN i - 1 ELSE i END) % 1000000000000) AS person_id,
    DATE '2001-01-01' + (hash(i, 1) % 7305)::INTEGER AS diagnosis_date,
    diagnosis_date - (hash(i, 2) % 33000)::INTEGER AS birth_date,
    diagnosis_date + (hash(i, 3) % 4000)::INTEGER AS exit_date,
    internal.ymd(diagnosis_date) AS diagnosis_ymd,
    internal.ymd(birth_date) AS birth_ymd,
    (hash(i, 4) % 200)::INTEGER AS curve
FROM range($cases) AS numbers(i)
"""
# Each curve steps on about one day in three. The grid has a row for every day.
CURVES = """
CREATE TABLE steps AS
SELECT curve::INTEGER AS curve, day::INTEGER AS day, exp(-day / 3000) AS survival
FROM range(200) AS curves(curve), range(4000) AS days(day)
WHERE day = 0 OR hash(curve, day) % 3 = 0;
CREATE TABLE grid AS
SELECT curve * 4000 + day AS position, survival
FROM (FROM range(200) AS curves(curve), range(4000) AS days(day)) ASOF JOIN steps USING (curve, day)
ORDER BY position
"""
BY_AGE = "SELECT {} AS age, {} AS since, count(*) FROM checked_cases GROUP BY ALL ORDER BY ALL"
# For each trick: the query that uses it, and the plain one.
QUERIES = {
    "yyyymmdd integers": (
        BY_AGE.format(
            "internal.completed_years(birth_ymd, 20201231)",
            "internal.completed_years(diagnosis_ymd, 20201231)",
        ),
        BY_AGE.format(
            "date_sub('year', birth_date, DATE '2020-12-31')",
            "date_sub('year', diagnosis_date, DATE '2020-12-31')",
        ),
    ),
    "daily grid of survival": (
        "SELECT sum((survival * 1e6)::BIGINT) FROM checked_cases "
        "JOIN grid ON position = curve * 4000 + (exit_date - diagnosis_date)",
        "SELECT sum((survival * 1e6)::BIGINT) FROM checked_cases ASOF JOIN steps "
        "ON steps.curve = checked_cases.curve AND exit_date - diagnosis_date >= day",
    ),
    "ids trimmed only if padded": (
        "SELECT sum(strlen(text_as_id(person_id))) FROM checked_cases",
        "SELECT sum(strlen(nullif(trim(person_id), ''))) FROM checked_cases",
    ),
}


def marked_repeats(sql: Session) -> Any:
    mark_repeats(sql, "person_keys", sql.value("SELECT count(*) FROM checked_cases"))
    return [
        sql.value(f"SELECT count(*) FROM checked_cases WHERE {test}")
        for test in ("row_id IN (FROM marked_rows)", "row_id NOT IN (FROM marked_rows)")
    ]


def grouped_repeats(sql: Session) -> Any:
    sql.run(
        "CREATE OR REPLACE TEMP TABLE repeated AS "
        "SELECT person_id FROM checked_cases GROUP BY person_id HAVING count(*) > 1"
    )
    return [
        sql.value(f"SELECT count(*) FROM checked_cases {kind} JOIN repeated USING (person_id)")
        for kind in ("SEMI", "ANTI")
    ]


def resample_sorts(n_cases: int) -> tuple[Form, Form]:
    """Put resamples of 500 in Kaplan-Meier order. Each form returns their days."""
    rng = np.random.default_rng(1)
    curve, days, died = (rng.integers(n, size=5000) for n in (12, 4000, 2))
    is_dead, nobody = died == 1, np.zeros(5000, np.bool_)
    drawn = rng.integers(5000, size=(max(n_cases // 500, 1), 500))

    def packed() -> Any:
        cases = _pack(curve, days, is_dead, days, nobody, nobody)
        return np.sort(cases[drawn]) >> _DAYS_SHIFT & (1 << _DAY_BITS) - 1

    def by_three_keys() -> Any:
        order = np.lexsort((~is_dead[drawn], days[drawn], curve[drawn]))
        return np.take_along_axis(days[drawn], order, axis=1)

    return packed, by_three_keys


def tricks(n_cases: int) -> Iterator[tuple[str, Form, Form]]:
    sql = Session(duckdb.connect(config={"threads": 1}))
    sql.run("CREATE SCHEMA internal")
    for definition in stored_in_order():
        if definition.file.name == "dates.sql":
            sql.run(definition.sql)
    sql.connection.execute(CASES, {"cases": n_cases})
    sql.connection.execute(CURVES)
    sql.connection.execute("CREATE VIEW read_cases AS FROM checked_cases")
    sql.created.add("checked_cases")
    for name, (trick, plain) in QUERIES.items():
        yield name, partial(sql.rows, trick), partial(sql.rows, plain)
    yield "sorted hashes of ids", partial(marked_repeats, sql), partial(grouped_repeats, sql)
    yield "cases packed for sorting", *resample_sorts(n_cases)


def cpu_seconds(form: Form) -> float:
    start = time.process_time()
    form()
    return time.process_time() - start


def main() -> None:
    arguments = options(__doc__, 1_000_000).parse_args()
    print(machine())
    print(f"{'':30}{'trick':>8}{'plain':>8}{'ratio':>8}")
    for name, trick, plain in tricks(arguments.cases):
        # A hash marks a few rows by chance.
        np.testing.assert_allclose(trick(), plain(), atol=10 if "hashes" in name else 0)
        rounds = [(cpu_seconds(trick), cpu_seconds(plain)) for _ in range(arguments.repeats)]
        with_trick, without = np.median(rounds, axis=0)
        print(f"{name:30}{with_trick:8.3f}{without:8.3f}{without / with_trick:8.1f}")


if __name__ == "__main__":
    main()
