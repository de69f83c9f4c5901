"""What the stored tables hold, which decides whether a release keeps their rows."""

from dataclasses import dataclass


@dataclass(frozen=True, kw_only=True)
class Storage:
    """Each table in schema/tables/ is one or the other. A release keeps only the results."""

    # Counts, however small, and what is fitted to them or describes them.
    results: tuple[str, ...] = ()
    # Whatever has a row, an id or a day of a single person, or may quote a record.
    personal: tuple[str, ...] = ()
