"""Published warnings and statuses are built from their parts."""

import duckdb
import pytest

from prevdb._database.models import Model, store_models
from prevdb._database.schema import create_tables
from prevdb._database.session import Session
from prevdb._declarations.work import ResultWarning
from prevdb._messages import Count, Message
from prevdb._pipeline.warnings import store_warnings
from prevdb._stats.status import FITTED, Status
from tests.publish.sentences import masked
from tests.support import refreshed


@pytest.fixture
def sql():
    with duckdb.connect() as connection:
        create_tables(connection)
        connection.execute("SET VARIABLE min_count = 5")
        yield Session(connection)


def warning(*parts, analysis="cases", is_urgent=False):
    return ResultWarning(analysis, "kind", None, None, Message(*parts), is_urgent)


def test_only_small_counts_are_masked_whatever_stands_beside_them(sql):
    counts = [Count(0), " ", Count(4), "-", Count(3, ",.1f"), " ", Count(5), " ", Count(1003)]
    store_warnings(sql, [warning("Region 3 {0} %s, line 2: ", *counts, " ", Count(2), " years")])
    assert sql.value("SELECT message FROM warnings") == (
        "Region 3 {0} %s, line 2: 0 4-3.0 5 1,003 2 years"
    )
    assert sql.value("SELECT message FROM marked_warnings") == (
        "Region 3 {0} %s, line 2: 0 under 5-under 5 5 1,003 under 5 years"
    )


def test_an_urgent_warning_is_first_and_a_shared_message_is_not_doubled(sql):
    shared = [warning(Count(1), " left", analysis=name) for name in ("a", "b")]
    store_warnings(sql, [*shared, warning("Look", is_urgent=True)])
    assert sql.rows("SELECT analysis, message FROM marked_warnings") == [
        ("cases", "Look"),
        ("a", "under 5 left"),
        ("b", "under 5 left"),
    ]


def test_a_warning_without_parts_is_withheld(sql):
    sql.run("INSERT INTO warnings (message) VALUES ('3 cases')")
    assert sql.value("SELECT message FROM marked_warnings").startswith("Withheld")


def test_a_small_count_from_a_refresh_is_masked_when_published(tmp_path):
    header = "person_id,sex,birth_date,diagnosis_date,site,vital_status,last_contact_date\n"
    dates = ["2015-06-01"] * 6 + ["2015-13-45"]
    rows = [f"{i},male,1950-01-01,{day},C18,alive,2016-01-01\n" for i, day in enumerate(dates)]
    registry = {"first_year": 2015, "last_year": 2015, "follow_up": "active", "max_rejected": 0.5}
    project = refreshed(tmp_path, {"registry": registry}, cases=header + "".join(rows))
    project.publish(tmp_path / "shown.duckdb")
    with duckdb.connect(tmp_path / "shown.duckdb") as shown:
        query = "SELECT message FROM warnings WHERE kind = 'rejected_rows'"
        [(message,)] = shown.sql(query).fetchall()
    assert message.startswith("under 5 of the 7 rows of cases.csv are unusable")


def test_the_counts_in_a_status_are_masked(sql):
    failed = Status.failed(Message("too few deaths: ", Count(4)))
    statuses = [FITTED, FITTED.after("df 2"), failed.after("ageless")]
    store_models(sql, [Model("cure", "all", None, None, each, None) for each in statuses])
    assert sql.rows("SELECT status FROM marked_models") == [
        ("fitted",),
        ("simplified: df 2",),
        ("failed: ageless; too few deaths: under 5",),
    ]


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("held flat: all 3, liver 17, lung 1.", "held flat: all under 5, liver 17, lung under 5."),
        ("Cases lost: 2 of 1,003.", "Cases lost: under 5 of 1,003."),
        ("failed: too few deaths: 4", "failed: too few deaths: under 5"),
        ("in 2015 (4, against 300)", "in 2015 (under 5, against 300)"),
        ("2 years up to 2011-01-02; 1-year; 0-4; 3%; 2.5; df 4; 0 cases; C1", None),
    ],
)
def test_the_counts_in_a_sentence_of_format_1_are_found(message, shown):
    assert masked(message, 5) == (shown or message)
