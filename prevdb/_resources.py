"""Finds schema/, sql/ and migrations/, which a wheel holds inside the package."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).parent
_SHIPPED = PACKAGE / "_shipped"
ROOT = _SHIPPED if _SHIPPED.is_dir() else PACKAGE.parent


@cache
def built_in(name: str) -> dict[str, Any]:
    """Return a TOML file under schema/, such as 'data/sites'. The result is shared: do not alter it."""
    return tomllib.loads((ROOT / "schema" / f"{name}.toml").read_text(encoding="utf-8"))
