"""Opens results for an output, within the memory and the number of cells that this machine allows."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection, OutOfMemoryException

from prevdb._database.limits import apply_limits, limited
from prevdb._database.session import Session
from prevdb._declarations.analysis import Analysis
from prevdb._errors import InputError, PrevdbError
from prevdb._outputs.disclosure.rules import all_rules
from prevdb._outputs.results import Results
from prevdb._settings.model import Resources
from prevdb._settings.validation import load_settings

# Left to itself, DuckDB keeps all that it has read or made.
_USUAL_LIMIT = """
    SELECT greatest(1000, 2 * total_blocks * block_size // 1_000_000) || 'MB'
    FROM pragma_database_size() WHERE database_name = current_database()
"""


@contextmanager
def opened(results: Results, analyses: Sequence[Analysis]) -> Iterator[DuckDBPyConnection]:
    resources = _resources(results.folder)
    with results.open() as connection:
        session = Session(connection)
        limit = resources.memory_limit or session.value(_USUAL_LIMIT)
        with limited(resources.model_copy(update={"memory_limit": limit})):
            apply_limits(connection)
        try:
            if not results.secret():
                _refuse_too_many_to_hide(session, resources.limit_factor, analyses)
            yield connection
        except OutOfMemoryException:
            raise PrevdbError(
                f"DuckDB ran out of its {limit} of memory, or of temporary disk space to spill to. "
                "Set a higher [resources] memory_limit, or fewer threads. Nothing was changed."
            ) from None


def _refuse_too_many_to_hide(session: Session, factor: float, analyses: Sequence[Analysis]) -> None:
    for rules in all_rules(analyses):
        if rules.check_size:
            rules.check_size(session, factor)


def _resources(folder: Path) -> Resources:
    """They are about this machine, so a release takes today's, but needs no sound settings."""
    try:
        return load_settings(folder).resources
    except InputError:
        return Resources()
