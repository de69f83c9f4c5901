import os
from pathlib import Path

import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

import prevdb
from tests.postgres import postgres  # noqa: F401
from tests.support import fix_secret, unavailable

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference():
    """The folder of public data and R's answers."""
    folder = os.environ.get("PREVDB_REFERENCE")
    if not folder or not Path(folder).is_dir():
        unavailable("PREVDB_REFERENCE does not name the reference folder")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def samples(reference):
    """The folder of public sample files, which lies beside the reference folder."""
    folder = reference.parent / "samples"
    if not folder.is_dir():
        unavailable("there is no samples folder beside PREVDB_REFERENCE")
    return folder


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The demo project, refreshed. It is shared, so copy its folder before changing anything."""
    from prevdb._synthetic.demo import write_demo

    base = tmp_path_factory.getbasetemp()
    # The workers of one run share the folder above their own.
    folder = (base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base) / "shared_demo"
    project = prevdb.Project(folder)
    with FileLock(folder.with_suffix(".lock")):
        if not (folder / "registry.duckdb").exists():
            write_demo(folder)
            fix_secret(folder)
            project.refresh()
    return project


def pytest_collection_modifyitems(items):
    """End with the many quick files, so that no worker is left alone with a slow one."""
    quick = Path(__file__).parent / "stats"
    items.sort(key=lambda item: item.path.is_relative_to(quick))
