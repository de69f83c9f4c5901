"""Stops a run whose figures would certainly be wrong, unless [registry] overrule lists its kind."""

from prevdb._declarations.work import Warn
from prevdb._errors import InputError
from prevdb._messages import Message, Text, joined, of_things
from prevdb._settings.model import Implausibility, Registry

_MOST_PLACES = 6


def report(
    warn: Warn, registry: Registry, kind: Implausibility, message: Message, *, is_certain: bool
) -> None:
    if is_certain and kind not in registry.overrule:
        kinds = ", ".join(f'"{each}"' for each in [*registry.overrule, kind])
        raise InputError(
            f"{message!s} If the data are right as they are, write overrule = [{kinds}] under "
            "[registry]."
        )
    warn(kind, message)


def first_few(places: list[Text]) -> Message:
    n_more = len(places) - _MOST_PLACES
    rest = f"; and {of_things(n_more)} more" if n_more > 0 else ""
    return Message(joined("; ", places[:_MOST_PLACES]), rest)


def place_name(region: str | None, sex: str | None, year: int | None = None) -> str:
    """None, and the region `all`, stand for the whole."""
    parts = [region not in (None, "all") and f"region {region}", sex, year]
    return ", ".join(str(part) for part in parts if part) or "the whole registry"
