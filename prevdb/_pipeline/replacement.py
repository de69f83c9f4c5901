"""Takes what analysts made from the live database into its successor, and swaps that in."""

import os
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path

from prevdb._database.analyst_objects import built_objects, carry_over, objects_in
from prevdb._database.connections import catalog_name, open_for_writing
from prevdb._database.swapping import (
    copy_database,
    delete_database,
    patiently,
    swap_in,
    waiting_build_of,
)
from prevdb._errors import PrevdbError
from prevdb._pipeline.history import Inspector


class Replacement:
    """Notes the live database's state, so that a change made meanwhile is never lost."""

    def __init__(self, database: Path, scratch: Path, inspector: Inspector) -> None:
        self._database, self._scratch, self._inspector = database, scratch, inspector
        self.waiting_build = waiting_build_of(database)

    def carry_into(self, build: Path, leaving: Collection[str] = ("prevdb", "project")) -> None:
        """Copy all objects into the build, except those of the origins to leave."""
        if not self._database.exists():
            return
        name = catalog_name(self._database)
        with self._inspector.open_patiently(self._database) as live:
            self.waiting_build = waiting_build_of(self._database)
            if not objects_in(live, name) - built_objects(live, name, leaving):
                return
            copy = copy_database(self._database, self._scratch / "old.duckdb")
        with open_for_writing(build, name) as connection:
            carry_over(connection, copy, leaving)
            connection.execute("CHECKPOINT")
        delete_database(copy)

    def swap_in(self, build: Path, *, keep_previous: bool = True) -> None:
        def attempt() -> None:
            with ExitStack() as reading:
                if self._database.exists():
                    # This fails while someone has it open for writing, and then keeps writers out.
                    reading.enter_context(self._inspector.open(self._database))
                if os.name == "nt":
                    reading.close()  # Windows cannot replace an open file, a writer's included
                if waiting_build_of(self._database) != self.waiting_build:
                    raise PrevdbError(
                        f"{self._database} was changed meanwhile, so it has been kept. Try again."
                    )
                swap_in(
                    build,
                    self._database,
                    self._scratch,
                    is_private=True,
                    keep_previous=keep_previous,
                )

        patiently(attempt)
