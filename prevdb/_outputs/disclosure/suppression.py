"""Chooses the cells to hide."""

from prevdb._outputs.disclosure.cube import Cube
from prevdb._stats.arrays import Flags, Floats


def suppress(cube: Cube, secret: Flags, worth: Floats, *, is_whole: bool) -> Flags:
    return secret
