"""One step of a refresh, with all that it reads and all that it leaves behind."""

from collections.abc import Callable
from dataclasses import dataclass

from prevdb._declarations.work import Work
from prevdb._settings.model import Settings


@dataclass(frozen=True, kw_only=True)
class Step:
    """What a step makes depends on its `needs`, `settings` and files, and on nothing else.

    `needs` and `makes` are tables, stored or temporary. Any other temporary table is dropped when the
    step ends. Where several steps add rows to one table, each names its share, as in `models/delay`.
    `settings` are sections or keys, such as `registry` or `prevalence.durations`.
    """

    name: str
    title: str
    run: Callable[[Work], None]
    needs: tuple[str, ...] = ()
    makes: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    # The inputs that it reads, by their place in prevdb.toml.
    files: tuple[str, ...] = ()
    # Those of its temporary tables that are too large to keep for the next refresh. Only a step that
    # needs one of them may read the SQL variables that this one has set.
    unkept: tuple[str, ...] = ()
    # When it is off, the stored tables that it makes stay empty.
    is_on: Callable[[Settings], object] = lambda _: True
    # It may find fault with the inputs, so it runs early, and in `prevdb check` too.
    is_check: bool = False
    # `prevdb check` tries it even after a step that it needs has failed.
    is_checked_alone: bool = False
    # Its name in the column `analysis` of `warnings`, where that is not `name`.
    warns_as: str = ""

    @property
    def reads_cases(self) -> bool:
        return "cases" in self.files


def has_cases(settings: Settings) -> bool:
    return settings.cases is not None


def has_cases_and_population(settings: Settings) -> bool:
    return has_cases(settings) and settings.population is not None


def models_of(*kinds: str) -> tuple[str, ...]:
    """Name the shares of the tables of models that hold these kinds."""
    tables = ("models", "model_parameters", "model_covariances", "internal.status_parts")
    return tuple(f"{table}/{kind}" for table in tables for kind in kinds)
