"""Sizes past which an input is refused. Each lies far above any real file; docs/files.md lists them."""

from prevdb._errors import LineTooLongError

MAX_LINE_LENGTH = LineTooLongError.LIMIT
MAX_FIELD_LENGTH = MAX_LINE_LENGTH
MAX_COLUMNS = 20_000
# Fifty million tumours in NAACCR XML take about 220 GB.
MAX_UNPACKED_BYTES = 10**12
# Registry files shrink 5 to 100 times. The ratio stops a bomb long before the size would.
MAX_PACKING_RATIO = 500
RATIO_APPLIES_FROM_BYTES = 100_000_000


def is_too_large(unpacked: int, packed: int) -> bool:
    allowed = max(RATIO_APPLIES_FROM_BYTES, MAX_PACKING_RATIO * packed)
    return unpacked > min(allowed, MAX_UNPACKED_BYTES)
