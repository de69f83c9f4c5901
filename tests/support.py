"""Small tools for writing projects in tests."""

import os

import pytest


def unavailable(reason):
    """Skip on a developer's machine, but fail in CI, where a skip would hide a missing check."""
    if os.environ.get("CI"):
        pytest.fail(reason)
    pytest.skip(reason)
