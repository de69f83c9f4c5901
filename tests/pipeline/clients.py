"""Other programs that use the database while it is refreshed."""

import subprocess
import sys
from contextlib import contextmanager

import duckdb

_CLIENT = """
import sys, duckdb
connection = duckdb.connect(sys.argv[1], read_only=sys.argv[2] == "True")
for query in sys.stdin:
    print(connection.execute(query).fetchall(), flush=True)
"""


@contextmanager
def other_process(database, read_only):
    """Give a function that runs a query in another process, which is killed at the end."""
    command = [sys.executable, "-c", _CLIENT, str(database), str(read_only)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as it:

        def ask(query):
            print(query, file=it.stdin, flush=True)
            return it.stdout.readline().strip()

        try:
            assert ask("SELECT 1") == "[(1,)]"
            yield ask
        finally:
            it.kill()


def edit(project, sql):
    with duckdb.connect(project.database) as connection:
        connection.execute(sql)


def n_cases(project):
    return project.sql("SELECT count(*) FROM cases").item()


def contents(project):
    paths = (path for path in project.folder.rglob("*") if path.suffix != ".lock")
    return {path: path.is_file() and path.read_bytes() for path in paths}
