"""The project's secret, which decides which way each count is rounded."""

import logging
import re
import secrets
from contextlib import suppress
from pathlib import Path

from prevdb._drafts import copy_access, draft_of, lock_of
from prevdb._errors import InputError
from prevdb._settings.file import SECRET_FILE, database_path
from prevdb._settings.model import Publish

_BYTES = 32
_log = logging.getLogger("prevdb")


def secret_for(folder: Path, publish: Publish) -> bytes | None:
    """Return the secret, which is made on first use, or None if nothing is to be rounded."""
    if publish.protection != "round" or publish.min_count == 1:
        return None
    path = folder / SECRET_FILE
    try:
        if not path.exists():
            _make(path)
        text = path.read_bytes().strip()
    except OSError as error:
        raise InputError(
            f"Cannot use {path}, the secret that counts are rounded by: {error.strerror}. "
            "Ask its owner for the same access as you have to the database."
        ) from None
    if not re.fullmatch(rb"[0-9a-f]{%d}" % (2 * _BYTES), text):
        raise InputError(
            f"{path}, the secret that counts are rounded by, is damaged. Restore it from a backup. "
            "If you delete it a new one is made, and published figures change."
        )
    return bytes.fromhex(text.decode())


def _make(path: Path) -> None:
    with lock_of(path):
        if path.exists():
            return
        with draft_of(path, is_private=True) as draft:
            draft.write_text(f"{secrets.token_hex(_BYTES)}\n", encoding="ascii")
        # A release may be published with no database or sound settings beside it.
        with suppress(InputError, FileNotFoundError):
            copy_access(database_path(path.parent), path)
    _log.info(
        f"Made {path.name}, the secret that counts are rounded by. Back it up, and keep it private."
    )
