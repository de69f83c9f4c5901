"""Hides small counts, and whatever would reveal them, in all that leaves the registry."""

from collections.abc import Sequence

from duckdb import DuckDBPyConnection

from prevdb._database.session import Session
from prevdb._declarations.analysis import Analysis
from prevdb._outputs.disclosure.hidden_cells import hide_cells
from prevdb._outputs.disclosure.rules import all_rules, published_views
from prevdb._outputs.disclosure.views import create_published


def protect(connection: DuckDBPyConnection, min_count: int, analyses: Sequence[Analysis]) -> None:
    """Create a temporary view `published_<name>` for each published view.

    Each has the view's columns, NULL where hidden, and `is_hidden` if its cells can be hidden.
    Its rules note it if it has fewer rows or columns.
    """
    connection.execute(f"SET VARIABLE min_count = {min_count:d}")
    session = Session(connection)
    hide_cells(session, [counts for rules in all_rules(analyses) for counts in rules.counts])
    create_published(session, published_views(analyses))
