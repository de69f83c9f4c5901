"""Rolls a database back, or upgrades it. Like a refresh, each works on a copy and swaps it in."""

from itertools import count
from pathlib import Path

from prevdb._database.analyst_objects import (
    built_objects,
    drop_objects,
    objects_in,
    record_as_built,
    shipped_objects,
)
from prevdb._database.building import exclusive
from prevdb._database.connections import open_for_writing
from prevdb._database.formats import FORMAT_VERSION, format_of
from prevdb._database.migrate import upgrade
from prevdb._database.schema import add_comments, create_views_and_macros
from prevdb._database.swapping import (
    copy_database,
    delete_database,
    discard_waiting_builds,
    move_database,
    previous_of,
)
from prevdb._database.varying_columns import add_varying_columns
from prevdb._errors import InputError, InUseError, PrevdbError
from prevdb._pipeline.history import Inspector
from prevdb._pipeline.holding.held import discard_held_build
from prevdb._pipeline.replacement import Replacement

_COPY = "copy"


def roll_back(database: Path) -> None:
    previous, inspector = previous_of(database), Inspector()
    with exclusive(database) as scratch:
        if not previous.exists():
            raise InputError(
                f"There is no earlier database than {database}. One is kept from each refresh, "
                "until it is rolled back to."
            )
        with inspector.open(previous):
            pass
        _set_aside_if_damaged(database, inspector)
        copy = copy_database(previous, scratch / "copy.duckdb")
        replacement = Replacement(database, scratch, inspector)
        with open_for_writing(copy, _COPY) as connection:
            if database.exists():
                # Analysts keep their work as it is now.
                theirs = objects_in(connection, _COPY) - built_objects(connection, _COPY)
                drop_objects(connection, _COPY, theirs)
            connection.execute("CHECKPOINT")
        replacement.carry_into(copy)
        replacement.swap_in(copy, keep_previous=False)
        delete_database(previous)
        discard_waiting_builds(database)
        discard_held_build(database)


def migrate(database: Path) -> bool:
    inspector = Inspector()
    with exclusive(database) as scratch:
        with inspector.open_patiently(database) as live:
            if format_of(live) == FORMAT_VERSION:
                return False
            copy = copy_database(database, scratch / "copy.duckdb")
        with open_for_writing(copy, _COPY) as connection:
            tables = {o for o in built_objects(connection, _COPY, ["prevdb"]) if o.kind == "TABLE"}
            drop_objects(connection, _COPY, objects_in(connection, _COPY) - tables)
        upgrade(copy)
        with open_for_writing(copy, _COPY) as connection:
            create_views_and_macros(connection)
            add_comments(connection)
            add_varying_columns(connection)
            connection.execute("DELETE FROM internal.built_objects WHERE origin = 'prevdb'")
            record_as_built(connection, _COPY, shipped_objects(), "prevdb")
            connection.execute("CHECKPOINT")
        replacement = Replacement(database, scratch, inspector)
        replacement.carry_into(copy, leaving=["prevdb"])
        replacement.swap_in(copy)
    return True


def _set_aside_if_damaged(database: Path, inspector: Inspector) -> None:
    if database.exists():
        try:
            with inspector.open_patiently(database):
                pass
        except (InputError, InUseError):
            raise
        except PrevdbError:
            endings = (f"damaged-{n}" if n > 1 else "damaged" for n in count(1))
            names = (database.with_name(f"{database.name}.{ending}") for ending in endings)
            move_database(database, next(name for name in names if not name.exists()))
