"""What the block of findings needs to know of the checks."""

from typing import Any

from prevdb._resources import built_in


def checks() -> dict[str, Any]:
    return built_in("data/checks")
