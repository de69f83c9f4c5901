"""The checksum of a file, which need not be read again while the file system vouches for it.

A file's size and date can be put back after a change, but the time of that change cannot.
"""

import hashlib
import os
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import NamedTuple

# File times come from a clock that ticks at least this often, with room to spare.
_TICK_NS = 20_000_000
# FAT and some network drives round their times to this or worse, and may keep no time of change.
_COARSE_NS = 10_000_000
# On Windows, st_ctime is when the file was created.
_HAS_CHANGE_TIME = os.name != "nt"


class Stamp(NamedTuple):
    size: int
    modified_ns: int
    changed_ns: int
    device: int
    inode: int

    @classmethod
    def of(cls, file: Path) -> "Stamp":
        status = file.stat()
        return cls(
            status.st_size, status.st_mtime_ns, status.st_ctime_ns, status.st_dev, status.st_ino
        )

    @property
    def text(self) -> str:
        return " ".join(map(str, self))

    def will_show_change(self, now_ns: int) -> bool:
        """Whether any write from now on must give another stamp. One in the same tick would not."""
        is_fine = _HAS_CHANGE_TIME and self.changed_ns % _COARSE_NS != 0
        return is_fine and self.changed_ns + _TICK_NS <= now_ns


def settled(stamps: Iterable[Stamp]) -> set[Stamp]:
    """Return the stamps that will show any later change, waiting a tick for a file just written."""
    stamps, now = set(stamps), time.time_ns()
    if any(s.will_show_change(now + _TICK_NS) and not s.will_show_change(now) for s in stamps):
        time.sleep(_TICK_NS / 1e9)
    now = time.time_ns()
    return {stamp for stamp in stamps if stamp.will_show_change(now)}


def checksum(file: Path, stamp: Stamp, known: Mapping[str, str]) -> str:
    """`known` has the checksums of files as they were read before, by the text of their stamps."""
    if stamp.text in known:
        return known[stamp.text]
    with file.open("rb") as content:
        return hashlib.file_digest(content, "sha256").hexdigest()
