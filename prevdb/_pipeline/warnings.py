"""Writes the warnings of a refresh, as text and as parts."""

from collections.abc import Iterable

from prevdb._database.messages import part_rows
from prevdb._database.session import Session
from prevdb._declarations.work import ResultWarning


def store_warnings(sql: Session, warnings: Iterable[ResultWarning]) -> None:
    ordered = sorted(warnings, key=lambda warning: not warning.is_urgent)
    sql.store(
        "warnings",
        [
            {"analysis": each.analysis, "kind": each.kind, "site": each.site, "sex": each.sex}
            | {"message": str(each.message)}
            for each in ordered
        ],
    )
    messages = {str(each.message): each.message for each in ordered}
    sql.store(
        "internal.warning_parts",
        [row for text, own in messages.items() for row in part_rows(own, {"message": text})],
    )


def put_warning_first(sql: Session, warning: ResultWarning) -> None:
    """Add a warning to those that have been stored."""
    others = sql.frame("FROM warnings")
    sql.run("DELETE FROM warnings")
    store_warnings(sql, [warning])
    sql.store("warnings", others)


def remove_warnings(sql: Session, kind: str) -> None:
    sql.run("DELETE FROM warnings WHERE kind = ?", [kind])
    sql.run(
        "DELETE FROM internal.warning_parts WHERE message NOT IN (SELECT message FROM warnings)"
    )
