"""Upgrades a database file to the newest format, by the Alembic revisions in migrations/."""

from pathlib import Path

from alembic import command
from alembic.config import Config

from prevdb._database.connections import open_for_writing
from prevdb._database.engines import engine_for
from prevdb._resources import ROOT


def upgrade(path: Path) -> None:
    """Upgrade the file's tables in one transaction, creating it if there is none.

    This writes to the file, so give it a copy of a live database and swap that in.
    """
    config = alembic_config()
    with engine_for(lambda: open_for_writing(path, "upgraded")).begin() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def alembic_config() -> Config:
    config = Config()
    # Alembic reads % as the start of a variable.
    config.set_main_option("script_location", str(ROOT / "migrations").replace("%", "%%"))
    return config
