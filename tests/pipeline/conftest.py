import shutil

import pytest

from tests.inputs.rows import case, settings
from tests.support import refreshed, write_project


@pytest.fixture(scope="session")
def built(tmp_path_factory):
    return refreshed(tmp_path_factory.mktemp("built"), settings(), cases=[case()])


@pytest.fixture
def unchanged(built, tmp_path):
    """A project whose results count its one person."""
    shutil.copytree(built.folder, tmp_path, dirs_exist_ok=True)
    return write_project(tmp_path, settings(), cases=[case()])


@pytest.fixture
def project(unchanged):
    """A project whose results count one person, and whose case file now has two."""
    return write_project(unchanged.folder, settings(), cases=[case(), case()])


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("prevdb._database.swapping.PATIENCE_SECONDS", 0.0)
