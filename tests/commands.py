"""Runs the prevdb command as a user does, and makes small projects to run it on."""

import os
import subprocess
import sys

import duckdb

from tests.support import write_project

PREVDB = [sys.executable, "-m", "prevdb"]
SETTINGS = {"registry": {"first_year": 2011, "last_year": 2020}}
# On 2020-12-31, the first two are alive within five years of diagnosis.
CASES = """
    sex,birth_date,diagnosis_date,last_contact_date,vital_status
    female,1950-03-01,2017-05-01,2020-12-31,alive
    male,1940-03-01,2019-05-01,2020-12-31,alive
    male,1945-03-01,2018-05-01,2019-01-15,dead
    female,1955-03-01,2012-05-01,2020-12-31,alive
"""


def run(*arguments, cwd=None, columns=200):
    return subprocess.run(
        [*PREVDB, *map(str, arguments)],
        cwd=cwd,
        env={**os.environ, "COLUMNS": str(columns)},
        capture_output=True,
        encoding="utf-8",
        timeout=120,
        check=False,
    )


def project_with_database(folder, **settings):
    """Return a project whose database holds one table, for tests of querying alone."""
    project = write_project(folder, SETTINGS | settings, cases=CASES)
    with duckdb.connect(project.database) as connection:
        connection.execute("CREATE TABLE counts AS FROM (VALUES ('a', 3), ('b', 4)) t(site, n)")
    return project
