"""Describes a table's headers in messages, unless they may be a person's record."""

import difflib
import re
from collections.abc import Sequence

from prevdb._inputs.values.codes import meaning_of_word
from prevdb._inputs.values.text import header_key

_MOST_SHOWN = 40
_LONGEST_SHOWN = 60
# A number, a date or a diagnosis. Any case's record holds one.
_VALUE = re.compile(
    r"\W*\d[\d\W]*(?:[TZ][\d\W]*|[AP]M|UTC)*|\d{1,2}\W*[^\W\d]{3,9}\W*\d{2,4}\b.*"
    r"|[^\W\d]{3,9}\W+\d{1,2}\W+\d{4}\b.*|[CD]\d\d\.?\d?",
    re.IGNORECASE,
)


def described(headers: Sequence[str], wanted: Sequence[str], *, holds_people: bool) -> str:
    """Return sentences that offer the header nearest to a wanted one, and list them all."""
    if _may_be_data(headers, holds_people):
        return "Its first row may be data: the file needs a header row."
    keys = {header_key(header[:_LONGEST_SHOWN]): header for header in headers}
    nearest = [
        keys[key][:_LONGEST_SHOWN]
        for name in wanted
        for key in difflib.get_close_matches(header_key(name), keys, n=1)
    ]
    shown = ", ".join(repr(header[:_LONGEST_SHOWN]) for header in headers[:_MOST_SHOWN])
    offer = f"The nearest header is {nearest[0]!r}. " if nearest else ""
    return f"{offer}Its columns are {shown}{' …' * (len(headers) > _MOST_SHOWN)}."


def _may_be_data(headers: Sequence[str], holds_people: bool) -> bool:
    cells = [header.strip()[:_LONGEST_SHOWN] for header in headers]
    n_values = sum(bool(_VALUE.fullmatch(cell)) for cell in cells)
    if not holds_people:
        return n_values > len(cells) / 3 and not any(header_key(c) in ("age", "sex") for c in cells)
    return (
        n_values > 0
        or any(meaning_of_word("sex", cell) in ("male", "female") for cell in cells)
        or any(re.search(r"\d{5}", cell) for cell in cells)
    )
