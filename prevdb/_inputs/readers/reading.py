"""What a reader is given: somewhere to put rows, and a way to warn."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from prevdb._database.session import Session
from prevdb._declarations.work import Warn


@dataclass
class Reading:
    """Paths start from `folder`. `own_database` is the project's results, which are never an input."""

    sql: Session
    folder: Path
    scratch: Path
    own_database: Path
    warn: Warn
    # The registry's own columns, which a reader of a wide format must keep.
    breakdowns: Sequence[str]
    max_rejected: float
    query_hashes: dict[str, str]
