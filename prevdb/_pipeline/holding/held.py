"""The file in which a held build waits. It has neither analysts' objects nor the project's SQL."""

import logging
from pathlib import Path

from prevdb._database.swapping import delete_database
from prevdb._drafts import copy_access, in_use_if_refused, put_in_place
from prevdb._errors import BuildHeldError, PrevdbError
from prevdb._pipeline.history import History, Inspector
from prevdb._settings.file import held_build_of


def held_history(database: Path, live: History | None, inspector: Inspector) -> History | None:
    """Return None unless the held build can be read, and was made to follow the live database."""
    try:
        held = inspector.history(held_build_of(database))
    except PrevdbError:
        return None
    if held is None or live is None:
        return None
    follows = held.refreshes["started_at"][:-1].equals(live.refreshes["started_at"])
    return held if follows else None


def hold(build: Path, database: Path) -> None:
    held = held_build_of(database)
    with in_use_if_refused(held):
        delete_database(held)
        put_in_place(build, held, is_private=True)
    copy_access(database, held)


def held_error(database: Path, findings: tuple[str, ...]) -> BuildHeldError:
    held = held_build_of(database)
    lines = [
        f"The build looks like a broken extract, so it is held. {database.name} is unchanged.",
        *(f"- {finding}" for finding in findings),
        "Correct the inputs and refresh again, or, if the change is right, run "
        f"`prevdb refresh --accept`. To look first, query {held.name} with `prevdb sql --held`.",
    ]
    return BuildHeldError("\n".join(lines), held, findings)


def discard_held_build(database: Path) -> None:
    held = held_build_of(database)
    try:
        delete_database(held)
    except PermissionError:  # Windows, while it is open
        logging.getLogger("prevdb").warning(f"{held} is out of date. Close it, and delete it.")
