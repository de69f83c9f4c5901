"""Refuses to protect more cells than fit in memory, which is far fewer than a refresh can count."""

from collections.abc import Sequence
from pathlib import Path

from duckdb import DuckDBPyConnection

from prevdb._database.session import Session
from prevdb._declarations.analysis import Analysis
from prevdb._errors import InputError
from prevdb._outputs.disclosure.rules import all_rules
from prevdb._settings.validation import load_settings


def refuse_too_many_to_protect(
    connection: DuckDBPyConnection, folder: Path, analyses: Sequence[Analysis]
) -> None:
    session, factor = Session(connection), _limit_factor(folder)
    for rules in all_rules(analyses):
        if rules.check_size:
            rules.check_size(session, factor)


def _limit_factor(folder: Path) -> float:
    """It is about this machine, so a release takes today's, but needs no sound settings."""
    try:
        return load_settings(folder).resources.limit_factor
    except InputError:
        return 1.0
