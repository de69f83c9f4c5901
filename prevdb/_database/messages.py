"""Lays out the parts of a message as rows, from which its published text is built."""

from collections.abc import Iterator
from typing import Any

from prevdb._messages import Count, Message


def part_rows(message: Message, keys: dict[str, Any]) -> Iterator[dict[str, Any]]:
    for position, part in enumerate(message.parts):
        n = float(part.n) if isinstance(part, Count) else None
        yield keys | {"position": position, "text": str(part), "n": n}
