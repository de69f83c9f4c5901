"""The `prevdb` command: a thin layer over Project, with a module for each group of commands.

A command imports what it needs when it runs, so that help and queries start quickly.
"""

import atexit
import gc
import os
from pathlib import Path

import click

from prevdb._cli import (
    building,
    checking,
    publishing,
    querying,
    releasing,
    reporting,
    starting,
    status,
)
from prevdb._cli.exits import exit_statuses
from prevdb._cli.options import folder_option


@click.group(
    commands=[
        *(starting.demo, starting.init, checking.check, querying.sql, status.status),
        *(building.refresh, building.rollback, building.migrate, publishing.publish),
        *(reporting.report, publishing.dashboard, releasing.release, releasing.compare),
    ],
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done, 1 failed, 2 bad settings or input, 3 the build is held, "
    "75 another refresh is running.",
)
@folder_option
@click.version_option(package_name="prevdb", message="%(prog)s %(version)s")
@click.pass_context
def _prevdb(context: click.Context, project: Path | None) -> None:
    """Cancer prevalence from registry files, with intervals, in one DuckDB file.

    To see it work, run `prevdb demo`.
    """
    context.obj = project


def main() -> None:
    # Most objects are those of imported libraries, which the collector would search again and again.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # An idle OpenBLAS thread spins for 2 ** this many cycles, and by default takes a core from DuckDB.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "20")
    with exit_statuses():
        # On Windows, expanding wildcards would turn the * of a query into file names.
        _prevdb.main(prog_name="prevdb", windows_expand_args=False)
