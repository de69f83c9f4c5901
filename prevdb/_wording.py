"""Writes lists briefly, for warnings and errors."""

from collections.abc import Iterable, Sequence

_MOST_NAMED = 6


def listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" and {more:,} more" if more > 0 else "")


def runs(numbers: Iterable[int]) -> list[str]:
    """Return each run of consecutive numbers, as in ['1990-1993', '2001']."""
    present = set(numbers)
    starts = sorted(n for n in present if n - 1 not in present)
    ends = sorted(n for n in present if n + 1 not in present)
    return [str(a) if a == b else f"{a}-{b}" for a, b in zip(starts, ends, strict=True)]


def year_ranges(years: Iterable[int]) -> str:
    return ", ".join(runs(years))
