"""A line over the limit is refused by file and line, wherever it stands."""

import gzip

import pytest

import prevdb
from tests.support import write_project

SETTINGS = {"registry": {"first_year": 2001, "last_year": 2020, "follow_up": "active"}}
HEADER = "person_id,sex,birth_date,diagnosis_date,last_contact_date,vital_status,site\n"
ROW = "{},male,1950-01-01,2015-03-04,2020-12-31,alive,C61\n"
ROWS = HEADER + "".join(map(ROW.format, range(1000)))
# More than DuckDB's buffer, past which its reader neither reads a line nor refuses it.
HUGE = 40_000_000


def long_row(size):
    return ROW.format("x" * size)


@pytest.mark.parametrize(
    "content",
    [
        lambda: (ROWS + long_row(HUGE)).encode(),
        lambda: (ROWS + long_row(HUGE).rstrip()).encode(),
        lambda: (ROWS + long_row(HUGE) + ROW.format(1001) * 999).encode(),
        lambda: (ROWS + '"' + ROW.format(1001) * 60_000).encode(),
        lambda: (ROWS + long_row(2_000_000)).encode("utf-16"),
        lambda: gzip.compress((ROWS + long_row(2_000_000)).encode()),
    ],
    ids=["last", "unended", "middle", "open quote", "utf-16", "gzip"],
)
def test_a_long_line_among_the_cases(tmp_path, content):
    project = write_project(tmp_path, SETTINGS, cases=ROWS)
    (tmp_path / "cases.csv").write_bytes(content())
    with pytest.raises(prevdb.InputError, match=r"cases.csv, line 1002\b.*limit of 2,000,000"):
        project.refresh()
    (tmp_path / "cases.csv").unlink()
    assert not list(tmp_path.glob("*.build"))


@pytest.mark.parametrize("name", ["prevdb.toml", "sql/own.sql"])
def test_a_long_line_in_a_file_written_by_hand(tmp_path, name):
    project = write_project(tmp_path, SETTINGS, cases=ROWS)
    (tmp_path / "sql").mkdir()
    (tmp_path / name).write_text("\n\n" + " " * 2_000_001)
    try:
        [message] = project.check().errors
    except prevdb.InputError as error:
        message = str(error)
    assert f"{name}, line 3 is longer than the limit" in message
