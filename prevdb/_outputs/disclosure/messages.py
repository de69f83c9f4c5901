"""Masks the small counts that warnings and the statuses of models quote."""

import re

import polars as pl

from prevdb._database.session import Session

# Any whole number may be a count, unless it is part of a word, date, range, share or length of time.
_COUNT = re.compile(r"(?<![\w.,\-])(?<!df )\d+(?:,\d{3})*(?![\w%+\-]|[.,]\d| years?\b)")
_TEXTS = "SELECT message FROM warnings UNION SELECT status FROM models WHERE status IS NOT NULL"


def mask_messages(session: Session, min_count: int) -> None:
    texts = [text for (text,) in session.connection.execute(_TEXTS).fetchall()]
    rows = pl.DataFrame(
        {"text": texts, "masked": [masked(text, min_count) for text in texts]},
        {"text": pl.String, "masked": pl.String},
    )
    session.share("masked_texts", rows)


def masked(text: str, min_count: int) -> str:
    def mask(number: re.Match[str]) -> str:
        is_small = 0 < int(number[0].replace(",", "")) < min_count
        return f"under {min_count:,}" if is_small else number[0]

    return _COUNT.sub(mask, text)
