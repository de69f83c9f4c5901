"""Reads a population or life table beside a single case."""

from typing import NamedTuple

import polars as pl

from tests.inputs.reading import read_inputs
from tests.support import merged, write_project

CASE = """
    sex,birth_date,diagnosis_date,last_contact_date,vital_status,race
    female,1950-01-01,2020-03-01,2020-12-31,alive,White
"""
SETTINGS = {
    "registry": {"first_year": 2020, "last_year": 2020},
    "results": {"age_groups": [0, 5], "standards": []},
}


class Read(NamedTuple):
    rows: pl.DataFrame
    counts: dict
    warnings: dict
    time: float

    def total(self, **keys):
        return self.rows.filter(**keys)["population"].sum()


def read(folder, name, table=None, changes=None, **source):
    settings = merged(merged(SETTINGS, {name: source}), changes or {})
    write_project(folder, settings, cases=CASE, **{name: table})
    with read_inputs(folder) as work:
        counts = "SELECT outcome, sum(n_rows) FROM row_accounting WHERE input = ? GROUP BY ALL"
        return Read(
            work.sql.frame(f"FROM {name}s ORDER BY ALL"),
            dict(work.sql.rows(counts, [name])),
            {each.kind: str(each.message) for each in work.warnings if each.analysis == name},
            work.sql.value("SELECT max(population_time) FROM internal.population_reference"),
        )
