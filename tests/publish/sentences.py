"""Masks a finished sentence as it would be after `prevdb migrate` from format 1."""

from runpy import run_path

from prevdb._resources import ROOT

parts_of = run_path(str(ROOT / "migrations/versions/0002_second_format.py"))["parts_of"]


def masked(sentence, min_count):
    return "".join(
        f"under {min_count}" if n and n < min_count else text for text, n in parts_of(sentence)
    )
