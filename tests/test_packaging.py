"""The demo runs from an installed copy, which borrows only its dependencies from this Python."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

from tests.support import unavailable

CHECKOUT = Path(__file__).parent.parent
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir"]
MIGRATE_AND_LOCATE = """
from pathlib import Path
from prevdb._resources import ROOT
from prevdb._database.migrate import upgrade

upgrade(Path("migrated.duckdb"))
print(ROOT)
"""


def output_of(*command, **options):
    result = subprocess.run(
        command, capture_output=True, encoding="utf-8", timeout=300, check=False, **options
    )
    assert result.returncode == 0, result.stderr
    return result.stdout


def built_wheel(scratch):
    output_of(*PIP, "wheel", *OFFLINE, "--wheel-dir", scratch, CHECKOUT)
    [wheel] = scratch.glob("prevdb-*.whl")
    return wheel


def git_url(scratch):
    """Commit the working tree to a new repository, so that uncommitted work is tested too."""
    if not shutil.which("git"):
        unavailable("git is not installed")
    repository = scratch / "repository"
    # A git hook sets variables that would point these commands at the checkout's own repository.
    env = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    output_of("git", "init", repository, env=env)
    git = ["git", "--git-dir", repository / ".git", "--work-tree", CHECKOUT]
    config = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=no"]
    output_of(*git, "add", "--all", env=env)
    output_of(*git, *config, "commit", "--no-verify", "--message", "Snapshot", env=env)
    return f"git+{repository.as_uri()}"


def install(source, tmp_path):
    """Return where the package is, and the options that run it from somewhere else."""
    installed, elsewhere = tmp_path / "installed", tmp_path / "elsewhere"
    elsewhere.mkdir()
    output_of(*PIP, "install", *OFFLINE, "--no-compile", "--target", installed, source(tmp_path))
    options = {"cwd": elsewhere, "env": {**os.environ, "PYTHONPATH": str(installed)}}

    resources = output_of(sys.executable, "-c", MIGRATE_AND_LOCATE, **options)
    assert Path(resources.strip()) == installed / "prevdb" / "_shipped"
    return installed, options


def test_a_git_url_installs_every_file_that_the_wheel_has(tmp_path):
    installed, _ = install(git_url, tmp_path)
    with zipfile.ZipFile(built_wheel(tmp_path)) as wheel:
        names = [name for name in wheel.namelist() if name.startswith("prevdb/")]
        assert any(name.endswith(".sql") for name in names)
        assert [name for name in names if not (installed / name).is_file()] == []


def test_the_installed_wheel_runs_the_demo(tmp_path):
    installed, options = install(built_wheel, tmp_path)
    shown = output_of(installed / "bin" / "prevdb", "demo", **options)
    assert "synthetic" in shown
    assert "breast" in shown
    assert "prevdb sql -p prevdb-demo " in shown
    assert (options["cwd"] / "prevdb-demo" / "registry.duckdb").is_file()
