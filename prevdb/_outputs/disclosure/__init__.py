"""Hides small counts, and whatever would reveal them, in all that leaves the registry."""

from duckdb import DuckDBPyConnection

from prevdb._database.session import Session
from prevdb._outputs.disclosure.marks import mark_cells
from prevdb._outputs.disclosure.messages import mask_messages
from prevdb._outputs.disclosure.views import create_published, published_names


def protect(connection: DuckDBPyConnection, min_count: int) -> list[str]:
    """Create a temporary view `published_<name>` for each published view, and return the names.

    Each has the view's columns, NULL where hidden, and `is_hidden` if its cells can be hidden.
    schema/data/publishing.toml notes the few that have fewer rows or columns.
    """
    connection.execute(f"SET VARIABLE min_count = {min_count:d}")
    session = Session(connection)
    mark_cells(session)
    mask_messages(session, min_count)
    create_published(session)
    return published_names()
