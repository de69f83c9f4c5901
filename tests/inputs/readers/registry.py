"""Three synthetic cases, and ways to read them from any source."""

from datetime import date

import polars as pl
import pytest

from prevdb import InputError
from tests.inputs.reading import read_inputs
from tests.support import merged, write_project

HEADERS = ["person_id", "sex", "birth_date", "diagnosis_date", "last_contact_date", "vital_status"]
ROWS = [
    ("007", "female", date(1950, 3, 1), date(2005, 6, 1), date(2010, 12, 31), "alive"),
    ("07", "male", date(1941, 1, 2), date(2003, 2, 1), date(2004, 1, 1), "dead"),
    ("7", "female", date(1962, 12, 31), date(2009, 1, 1), date(2010, 12, 31), "alive"),
]
FRAME = pl.DataFrame(ROWS, HEADERS, orient="row")
CASES = f"SELECT {', '.join(HEADERS)} FROM cases ORDER BY person_id"
REJECTED = "SELECT file, line FROM rejected_rows ORDER BY ALL"
_SETTINGS = {"registry": {"first_year": 2001, "last_year": 2010, "max_rejected": 0.5}}


def read(folder, cases, *queries, **sections):
    """Return the rows of each query after the reading steps."""
    write_project(folder, merged(_SETTINGS, {"cases": cases, **sections}))
    with read_inputs(folder) as work:
        return [work.sql.rows(query) for query in queries]


def loaded(folder, **cases):
    return read(folder, cases, CASES)[0]


def refusal(folder, **cases):
    with pytest.raises(InputError) as caught:
        read(folder, cases)
    return str(caught.value)
