"""Reads a case file without computing any result."""

from types import SimpleNamespace

from tests.inputs.reading import read_inputs
from tests.support import merged, write_project

SETTINGS = {
    "registry": {"first_year": 1990, "last_year": 2020, "max_rejected": 1, "follow_up": "active"}
}


def read(folder, path=None, table=None, settings=None, **cases):
    own = {"cases": {"path": path, **cases} if path else cases}
    write_project(folder, merged(merged(SETTINGS, own), settings or {}), cases=table)
    with read_inputs(folder) as work:
        outcomes = (
            "SELECT outcome, sum(n_rows) FROM row_accounting WHERE input = 'cases' GROUP BY 1"
        )
        return SimpleNamespace(
            cases=work.sql.frame("FROM cases ORDER BY person_id, diagnosis_date"),
            rejected=work.sql.rows("SELECT line, reason FROM rejected_rows ORDER BY line"),
            outcomes=dict(work.sql.rows(outcomes)),
            warnings=" ".join(str(warning.message) for warning in work.warnings),
        )
