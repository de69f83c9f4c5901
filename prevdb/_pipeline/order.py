"""Derives the order of the steps from what each needs and makes."""

from collections.abc import Iterable, Sequence
from functools import cache

from prevdb._declarations.step import Step


class DeclarationError(RuntimeError):
    """A step and its declaration disagree. This is a fault in prevdb, never in a user's input."""


def table_of(name: str) -> str:
    """Return `models` for `models/delay`."""
    return name.partition("/")[0]


def makers_of(need: str, steps: Iterable[Step]) -> list[Step]:
    """A whole table is made by all who make a share of it."""
    return [step for step in steps if need in _with_whole_tables(step.makes)]


@cache
def _with_whole_tables(makes: tuple[str, ...]) -> frozenset[str]:
    return frozenset((*makes, *map(table_of, makes)))


def needed_by(step: Step, steps: Sequence[Step]) -> list[Step]:
    """Return the other steps that make something that this one needs."""
    found: dict[str, Step] = {}
    for need in step.needs:
        if not (makers := makers_of(need, steps)):
            raise DeclarationError(f"The step {step.name} needs {need}, which no step makes.")
        found |= {maker.name: maker for maker in makers if maker is not step}
    return list(found.values())


def in_order(steps: Sequence[Step]) -> list[Step]:
    """Of the steps that are ready, a check goes first, and then the first listed."""
    for step in steps:
        for made in step.makes:
            if len(makers := makers_of(made, steps)) > 1:
                raise DeclarationError(f"{' and '.join(m.name for m in makers)} both make {made}.")
    waits_for = {step.name: {each.name for each in needed_by(step, steps)} for step in steps}
    waiting, ordered = sorted(steps, key=lambda step: not step.is_check), dict[str, Step]()
    while waiting:
        ready = next((step for step in waiting if waits_for[step.name] <= ordered.keys()), None)
        if ready is None:
            raise DeclarationError(
                f"These steps wait for each other: {', '.join(step.name for step in waiting)}."
            )
        waiting.remove(ready)
        ordered[ready.name] = ready
    return list(ordered.values())
