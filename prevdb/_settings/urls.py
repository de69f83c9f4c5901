"""Keeps passwords out of prevdb.toml, whose settings are stored in the database."""

import re
from urllib.parse import unquote_plus

PASSWORD_VARIABLE = "PREVDB_SOURCE_PASSWORD"
_IN_LOGIN = re.compile(r"://[^/:?]*:(?!\d+/[^@]*\?).+@", re.DOTALL)
_IN_OPTIONS = re.compile(r"(?i)(password|passwd|pwd|token|secret)\s*=")


def without_password(url: str) -> str:
    if _IN_LOGIN.search(url) or _IN_OPTIONS.search(unquote_plus(url)):
        raise ValueError(
            f"it holds a password. Take that out, and set the environment variable {PASSWORD_VARIABLE}"
        )
    return url
