import duckdb
import pytest
from alembic.script import ScriptDirectory

from prevdb._database.formats import KNOWN_FORMATS
from prevdb._database.migrate import alembic_config, upgrade
from prevdb._database.schema import create_tables


def structure(connection):
    queries = [
        "SELECT schema_name, table_name, column_index, column_name, data_type, is_nullable, "
        "column_default FROM duckdb_columns() WHERE NOT internal",
        "SELECT schema_name, table_name, constraint_text FROM duckdb_constraints()",
        "FROM internal.alembic_version",
    ]
    return [connection.execute(f"{query} ORDER BY ALL").fetchall() for query in queries]


@pytest.fixture
def path(tmp_path):
    return tmp_path / "registry.duckdb"


def test_the_known_formats_are_the_revisions():
    revisions = ScriptDirectory.from_config(alembic_config()).walk_revisions()
    assert tuple(each.revision for each in revisions)[::-1] == KNOWN_FORMATS


def test_a_database_migrated_from_nothing_equals_one_made_from_the_schema(path):
    upgrade(path)
    with duckdb.connect() as made, duckdb.connect(path, read_only=True) as migrated:
        create_tables(made)
        assert structure(migrated) == structure(made)


def test_a_current_database_keeps_its_rows(path):
    with duckdb.connect(path, config={"storage_compatibility_version": "v1.4.0"}) as connection:
        create_tables(connection)
        connection.execute("INSERT INTO regions (region) VALUES ('coast')")
    upgrade(path)
    with duckdb.connect(path, read_only=True) as connection:
        assert connection.execute("SELECT region FROM regions").fetchall() == [("coast",)]
