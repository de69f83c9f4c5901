"""Tells the demo's files from work that began as a demo, by their hashes as they were written."""

from collections.abc import Mapping
from pathlib import Path

MANIFEST = ".prevdb-demo"


def demo_hashes(folder: Path) -> set[str]:
    manifest = folder / MANIFEST
    return set(manifest.read_text().split()) if manifest.is_file() else set()


def holds_demo_cases(folder: Path, input_hashes: Mapping[str, str]) -> bool:
    return input_hashes.get("cases.csv") in demo_hashes(folder)
