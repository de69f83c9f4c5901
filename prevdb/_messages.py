"""Sentences that keep their counts apart from their words, so that publishing can protect them."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NoReturn


@dataclass(frozen=True)
class Count:
    """A number of people, cases or rows. `style` is a format specification."""

    n: float
    style: str = ",.0f"

    def __str__(self) -> str:
        return format(self.n, self.style)

    def __format__(self, _: str) -> NoReturn:
        raise TypeError("An f-string would turn this count into words. Make it part of a Message.")


@dataclass(frozen=True, init=False)
class Message:
    """Words and counts, in order. The words are never read as a template."""

    parts: tuple[str | Count, ...]

    def __init__(self, *pieces: "str | Count | Message") -> None:
        parts: list[str | Count] = []
        for piece in pieces:
            for part in piece.parts if isinstance(piece, Message) else (piece,):
                if isinstance(part, str) and parts and isinstance(parts[-1], str):
                    parts[-1] += part
                elif part != "":
                    parts.append(part)
        object.__setattr__(self, "parts", tuple(parts))

    def __bool__(self) -> bool:
        return bool(self.parts)

    def __str__(self) -> str:
        return "".join(map(str, self.parts))

    def __format__(self, _: str) -> NoReturn:
        raise TypeError("An f-string would turn its counts into words. Make it part of a Message.")


# Words that quote no count need no Message.
Text = str | Message


def joined(separator: str, texts: Iterable[Text]) -> Message:
    return Message(*[piece for text in texts for piece in (separator, text)][1:])


def of_things(n: int) -> str:
    """Write a number that tells nothing of people, such as that of resamples or of regions."""
    return f"{n:,}"
