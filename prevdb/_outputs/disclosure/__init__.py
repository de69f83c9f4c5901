"""Protects small counts in all that leaves the registry, by hiding or by rounding."""

from collections.abc import Sequence

from prevdb._database.session import Session
from prevdb._declarations.analysis import Analysis
from prevdb._outputs.disclosure.hidden_cells import hide_cells
from prevdb._outputs.disclosure.rounding import create_rounded
from prevdb._outputs.disclosure.rules import all_rules, published_views
from prevdb._outputs.disclosure.views import create_published, define_published


def protect(
    session: Session,
    min_count: int,
    analyses: Sequence[Analysis],
    secret: bytes | None = None,
    *,
    for_report: bool = False,
) -> None:
    """Create a temporary view `published_<name>` for each published view.

    Each has the view's columns, NULL where hidden, and `is_hidden` if its cells can be hidden.
    Its rules note it if it has fewer rows or columns. Given a secret, counts are rounded instead.
    For the report, which must have made `report_scope`, hiding works out only the rows that it shows.
    """
    session.run(f"SET VARIABLE min_count = {min_count:d}")
    views = published_views(analyses)
    guarded = {name: rules for name, rules in views.items() if not rules.is_derived}
    if secret:
        create_rounded(session, secret, guarded)
    else:
        shares = [counts for rules in all_rules(analyses) for counts in rules.counts]
        hide_cells(session, shares, for_report=for_report)
        create_published(session, guarded, for_report=for_report)
    for name in views.keys() - guarded.keys():
        define_published(session, name, f"FROM marked_{name}")
