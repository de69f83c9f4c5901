"""What the loader of an input is given, and how a loader becomes a step."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import wraps

from prevdb._declarations.work import Work
from prevdb._errors import InputError
from prevdb._inputs.readers.reading import Reading
from prevdb._settings.model import Settings

# What every loader reads of the settings.
LOADER_SETTINGS = ("registry", "results.breakdowns", "resources.limit_factor")


@dataclass
class Loading(Reading):
    settings: Settings
    # For region, area, site and each breakdown: the spelling of each label met so far.
    spellings: defaultdict[str, dict[str, str]]
    explanations: list[str] | None = None

    def explain(self, name: str, text: str) -> None:
        """Tell `prevdb check` how an input was understood."""
        if self.explanations is not None:
            self.explanations.append(f"{name}: {text}")


def records_of(name: str) -> tuple[str, ...]:
    """Name an input's shares of the tables that every input adds to."""
    return tuple(
        f"{table}/{name}" for table in ("row_accounting", "rejected_rows", "internal.spellings")
    )


@contextmanager
def loading_for(work: Work, name: str) -> Iterator[Loading]:
    """Labels keep the spelling of the first input that had them, so the new ones are stored."""
    files, settings = work.files(), work.settings
    known = work.sql.rows(
        "SELECT column_name, key, spelling FROM internal.spellings ORDER BY rowid"
    )
    spellings: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for column, key, spelling in known:
        spellings[column][key] = spelling

    def store_spellings() -> None:
        old = set(known)
        new = [
            {"input": name, "column_name": column, "key": key, "spelling": spelling}
            for column, own in spellings.items()
            for key, spelling in own.items()
            if (column, key, spelling) not in old
        ]
        work.sql.store("internal.spellings", new)

    try:
        yield Loading(
            sql=work.sql,
            folder=files.folder,
            scratch=files.scratch,
            own_database=files.database,
            warn=work.warn,
            breakdowns=settings.results.breakdowns,
            max_rejected=settings.registry.max_rejected,
            query_hashes=files.query_hashes,
            settings=settings,
            spellings=spellings,
            explanations=files.explanations,
        )
    except InputError:
        store_spellings()  # `prevdb check` goes on to the next input
        raise
    store_spellings()


def loader(name: str, load: Callable[[Loading], None]) -> Callable[[Work], None]:
    @wraps(load)
    def run(work: Work) -> None:
        with loading_for(work, name) as loading:
            load(loading)

    return run
