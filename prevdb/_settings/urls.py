"""Keeps passwords out of messages, and of prevdb.toml, whose settings are stored in the database."""

import os
import re
from urllib.parse import unquote_plus

PASSWORD_VARIABLE = "PREVDB_SOURCE_PASSWORD"
PUBLISH_PASSWORD_VARIABLE = "PREVDB_PUBLISH_PASSWORD"
_IN_LOGIN = re.compile(r"://[^/:?]*:(?!\d+/[^@]*\?).+@", re.DOTALL)
_IN_OPTIONS = re.compile(r"(?i)(password|passwd|pwd|token|secret)\s*=")


def without_password(url: str) -> str:
    if _IN_LOGIN.search(url) or _IN_OPTIONS.search(unquote_plus(url)):
        raise ValueError(
            f"it holds a password. Take that out, and set the environment variable {PASSWORD_VARIABLE}"
        )
    return url


def safe_summary(error: object) -> str:
    """Return the first line of a database's error, without any password from the environment."""
    message = str(error)
    for variable in (PASSWORD_VARIABLE, PUBLISH_PASSWORD_VARIABLE, "PGPASSWORD", "MYSQL_PWD"):
        if password := os.environ.get(variable):
            message = message.replace(password, "***")
    return message.strip().partition("\n")[0].rstrip(".")
