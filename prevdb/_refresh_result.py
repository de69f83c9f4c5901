"""What a refresh reports. It stands alone so that naming it imports nothing heavy."""

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class RefreshResult:
    database: Path
    is_rebuilt: bool
    seconds: float
    n_cases: int
    warnings: tuple[str, ...]
